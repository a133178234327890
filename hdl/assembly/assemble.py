"""Makes the checked graph of a specification."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from po2synth.hdl import exact
from po2synth.hdl.assembly.chain import Chain, ChainBuilder
from po2synth.hdl.assembly.promise import keeps_latency, may_keep_latency
from po2synth.hdl.assembly.search import smallest_chain
from po2synth.hdl.flow.check import check, error_bound
from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.by_function import operations_of
from po2synth.hdl.structures.operation import Operation
from po2synth.hdl.structures.other_splits import other_splits

# The parts of an LSB that a faithful core may spend on dropped bits, in the order tried. A smaller
# one is needed if the outputs' error intervals do not line up, or if the error has a mean.
_ERROR_SHARES = (1, 0.9, 0.75, 0.5, 0.25)
# The docs promise a mean error under 0.1 LSB. The mean of this many outputs is off by about 0.008
# (0.3 LSB over their square root), so the limit leaves three standard deviations.
_MEAN_LIMIT = 0.075
_NOISE_BEATS = 1500


def assemble(spec: Specification) -> Datapath:
    """Raises `GraphError` if the graph does not compute what the specification says."""
    if may_keep_latency(spec):
        best = _smallest_of(spec, [operations_of(spec.function, spec)])
        if best and not keeps_latency(spec, best.chain):
            best = _smallest_of(spec, other_splits(spec.function, spec), best)
    else:
        # The usual split comes last, since it can be far larger and is then not built at all.
        splits = [*other_splits(spec.function, spec), operations_of(spec.function, spec)]
        best = _smallest_of(spec, splits)
    assert best, "in the usual split, a parallel structure always keeps up"
    sections = best.chain.sections
    return Datapath(spec, sections, best.chain.timing, check(spec, sections))


class _PricedChain(NamedTuple):
    chain: Chain
    price: float


def _smallest_of(
    spec: Specification, splits: Iterable[Sequence[Operation]], best: _PricedChain | None = None
) -> _PricedChain | None:
    for operations in splits:
        built = _accurate_chain(spec, operations, best.price if best else math.inf)
        if built and not (best and best.price < built.price):
            best = built
    return best


def _accurate_chain(
    spec: Specification, operations: Sequence[Operation], to_beat: float
) -> _PricedChain | None:
    """The smallest chain of these operations whose outputs are as accurate as promised."""
    for share in (*_ERROR_SHARES, 0) if spec.rounding == "faithful" else (0,):
        builder = ChainBuilder(spec, operations, share)
        if (chain := smallest_chain(builder, to_beat)) is None:
            return None
        if not share or (
            error_bound(chain.stream.errors, spec.scaling.shift) < 1 and _is_unbiased(spec, chain)
        ):
            return _PricedChain(chain, builder.area(chain).price)
    return None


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
