"""Which cores keep their latency from one version to the next.

Designs count on the latency of a core that takes and gives a sample in every clock, and of one
filter or bank on one stream that is not time-shared. Such a core keeps its usual structure, even
where another would be smaller. `--pipeline auto` frees it.
"""

from po2synth.hdl.assembly.chain import Chain
from po2synth.hdl.flow.nodes import Accumulate
from po2synth.hdl.spec.specification import Specification


def may_keep_latency(spec: Specification) -> bool:
    """False if the core's latency is free, whichever structure it gets."""
    has_one_rate = len(spec.transfer.beats) == spec.transfer.takes
    return spec.pipeline != "auto" and (has_one_rate or _is_one_filter(spec))


def keeps_latency(spec: Specification, usual: Chain) -> bool:
    """Whether the core must have the latency of `usual`, its chain with the usual structures."""
    if not may_keep_latency(spec):
        return False
    nodes = (node for section in usual.sections for node in section.nodes)
    is_time_shared = any(isinstance(node, Accumulate) for node in nodes)
    return not is_time_shared if _is_one_filter(spec) else usual.timing.interval == 1


def _is_one_filter(spec: Specification) -> bool:
    return spec.function.is_single_filter and spec.channels == 1
