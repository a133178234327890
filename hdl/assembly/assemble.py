"""Makes the checked graph of a specification."""

from dataclasses import replace

from po2synth.hdl import exact
from po2synth.hdl.assembly.chain import Chain, ChainBuilder
from po2synth.hdl.assembly.search import smallest_chain
from po2synth.hdl.flow.check import check, error_bound
from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.by_function import operations_of

# The parts of an LSB that a faithful core may spend on dropped bits, in the order tried. A smaller
# one is needed if the outputs' error intervals do not line up, or if the error has a mean.
_ERROR_SHARES = (1, 0.9, 0.75, 0.5, 0.25)
# The docs promise a mean error under 0.1 LSB. The mean of this many outputs is off by about 0.008
# (0.3 LSB over their square root), so the limit leaves three standard deviations.
_MEAN_LIMIT = 0.075
_NOISE_BEATS = 1500


def assemble(spec: Specification) -> Datapath:
    """Raises `GraphError` if the graph does not compute what the specification says."""
    operations = operations_of(spec.function, spec)
    for share in _ERROR_SHARES if spec.rounding == "faithful" else ():
        chain = smallest_chain(ChainBuilder(spec, operations, share))
        if error_bound(chain.stream.errors, spec.scaling.shift) < 1 and _is_unbiased(spec, chain):
            break
    else:
        chain = smallest_chain(ChainBuilder(spec, operations, error_share=0))
    return Datapath(spec, chain.sections, chain.timing, check(spec, chain.sections))


def _is_unbiased(spec: Specification, chain: Chain) -> bool:
    """Whether each output word's mean error is small, on noise."""
    transfer, scaling = spec.transfer, spec.scaling
    periods = -(-_NOISE_BEATS // len(transfer.beats)) + transfer.memory // transfer.takes
    x = exact.noise(spec, periods * transfer.takes)
    one_channel = [
        replace(each, schedule=replace(each.schedule, channels=each.bands))
        for each in chain.sections
    ]
    sums = exact.stream_sums(spec, x) * scaling.multiplier
    errors = (interpret(one_channel, x)[: len(sums)] - sums).astype(float) / 2.0**scaling.shift
    fits = scaling.limit(floors := sums >> scaling.shift) == floors
    return bool((abs((errors * fits).sum(axis=0)) <= _MEAN_LIMIT * fits.sum(axis=0)).all())
