"""`--pipeline auto`: the smallest core that is expected to meet the clock.

The core is built with one pipelining after another, and each is timed by the delay model. Fewer
adders in a stage come first, then a register on the ready path, then ever shorter carry chains.
"""

from collections.abc import Iterator
from dataclasses import replace

from po2synth.hdl.assembly.assemble import assemble
from po2synth.hdl.closure.delay import SlowestPath
from po2synth.hdl.closure.estimate import estimated_path
from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.spec.pipelining import Pipelining
from po2synth.hdl.spec.specification import Specification

MARGIN = 1.15
"""How far above the clock a core's estimate must be. The model's error and the placer's seed each
move a clock rate by up to 10%. benchmarks/delay_model.py counts how often this margin suffices."""

_ADDERS_PER_STAGE = (3, 2, 1)
_CARRY_BITS = (32, 22, 16, 11, 8, 5)  # each is about 0.7 of the one before
# Where no core is fast enough, a larger one must be this much faster to be worth its area.
_WORTHWHILE_GAIN = 1.04


def closing_datapath(spec: Specification, fmax: float) -> Datapath:
    """The smallest datapath estimated to reach `fmax` hertz, or else one near the fastest."""
    tried = []
    for datapath, path in _by_rising_size(spec):
        if path.fmax_mhz * 1e6 >= MARGIN * fmax:
            return datapath
        tried.append((datapath, path.fmax_mhz))
    fastest = max(mhz for _, mhz in tried)
    enough = fastest / _WORTHWHILE_GAIN
    if fastest * 1e6 >= fmax:
        enough = max(enough, fmax / 1e6)
    return next(datapath for datapath, mhz in tried if mhz >= enough)


def _by_rising_size(spec: Specification) -> Iterator[tuple[Datapath, SlowestPath]]:
    """Yields each pipelining of the core with its critical path, the smallest first.

    Each is built only when it is asked for, so a slow clock costs a single build.
    """
    unpipelined = assemble(spec.with_pipelining(Pipelining(None)))
    yield unpipelined, estimated_path(unpipelined)
    staged = [assemble(spec.with_pipelining(Pipelining(adders))) for adders in _ADDERS_PER_STAGE]
    last = staged[-1]
    for datapath in sorted(staged, key=_size):
        yield from _with_either_ready_path(datapath, may_register=datapath is last)
    for bits in (None, *_CARRY_BITS):
        datapath = assemble(spec.with_pipelining(Pipelining(1, carry_bits=bits, isolates=True)))
        if datapath.sections != last.sections:
            yield from _with_either_ready_path(last := datapath, may_register=True)


def _with_either_ready_path(
    datapath: Datapath, *, may_register: bool
) -> Iterator[tuple[Datapath, SlowestPath]]:
    yield datapath, (path := estimated_path(datapath))
    spec = datapath.spec
    if may_register and spec.ready and path.is_control:
        pipelining = spec.pipelining._replace(registers_ready=True)
        registered = replace(datapath, spec=spec.with_pipelining(pipelining))
        yield registered, estimated_path(registered)


def _size(datapath: Datapath) -> tuple[float, int]:
    area = datapath.area
    return area.price, area.flip_flops
