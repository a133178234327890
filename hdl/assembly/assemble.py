"""Makes the checked graph of a specification."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from po2synth.hdl import exact
from po2synth.hdl.assembly.budgets import within_budgets
from po2synth.hdl.assembly.chain import ChainBuilder, SectionChain
from po2synth.hdl.assembly.promise import may_keep_latency, promised_chain
from po2synth.hdl.assembly.search import smallest_chain
from po2synth.hdl.flow.check import check, error_bound, lanes_of
from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.by_function import operations_of
from po2synth.hdl.structures.lanes import lanes_in_turn
from po2synth.hdl.structures.operation import Operation
from po2synth.hdl.structures.other_splits import other_splits

# The parts of an LSB that a faithful core may spend on dropped bits, in the order tried. A smaller
# one is needed if the outputs' error intervals do not line up, or if the error has a mean.
_ERROR_SHARES = (1, 0.9, 0.75, 0.5, 0.25)
# The docs promise a mean error under 0.1 LSB. The mean of `_NOISE_BEATS` outputs has a standard
# deviation of about 0.3 / sqrt(1500) = 0.008 LSB, so the limit leaves a margin of three of those.
_MEAN_LIMIT = 0.075
_NOISE_BEATS = 1500


def assemble(spec: Specification) -> Datapath:
    """Builds the graph of `spec`. Raises `GraphError` if it does not compute what `spec` says."""
    return within_budgets(spec, partial(_in_the_smaller_form, spec))


def _in_the_smaller_form(spec: Specification, ram_price: float) -> Datapath:
    """Builds the transposed form and, if latency may change, the shared direct form too.

    Returns the smaller of the two.
    """
    usual = _smallest_datapath(spec, ram_price)
    is_free = spec.family.prefers_few_registers or spec.pipeline == "auto"
    if spec.architecture != "transposed" or not is_free or usual.is_time_shared:
        return usual
    direct = _smallest_datapath(spec.with_form("shared-direct"), ram_price)
    return min(usual, direct, key=lambda path: path.area.price)


def _smallest_datapath(spec: Specification, ram_price: float) -> Datapath:
    def builders(operations: Sequence[Operation]) -> list[ChainBuilder]:
        shares = (*_ERROR_SHARES, 0) if spec.rounding == "faithful" else (0,)
        return [ChainBuilder(spec, operations, share, ram_price) for share in shares]

    usual = builders(operations_of(spec.function, spec))
    best = _accurate_chain(usual, promised_chain) if may_keep_latency(spec) else None
    if best is None:
        # The usual split comes last, since it can be far larger and is then not built at all.
        for split in [*map(builders, _other_splits(spec)), usual]:
            to_beat = usual[0].price(best) if best else math.inf
            best = _accurate_chain(split, partial(smallest_chain, to_beat=to_beat)) or best
    if best is None:
        # The stages of a rational chain can run faster than its ports. One filter always keeps up.
        whole = Operation("filter", spec.transfer, channels=spec.channels)
        best = _accurate_chain(builders([whole]), smallest_chain)
    assert best
    return Datapath(spec, best.sections, best.timing, check(spec, best.sections))


def _other_splits(spec: Specification) -> Iterator[list[Operation]]:
    if turns := lanes_in_turn(spec):
        inner = turns.inner
        for split in [*other_splits(inner.function, inner), operations_of(inner.function, inner)]:
            # Lanes take turns a beat at a time, so they can't come in bursts.
            if all(each.burst == 1 for each in split):
                yield turns.around(split)
    yield from other_splits(spec.function, spec)


def _accurate_chain(
    builders: Sequence[ChainBuilder], choose: Callable[[ChainBuilder], SectionChain | None]
) -> SectionChain | None:
    """The chain from the first builder whose outputs are as accurate as promised.

    Each builder drops fewer bits than the one before, and the last drops none.
    """
    for builder in builders[:-1]:
        if (chain := choose(builder)) is None:
            return None
        spec = builder.spec
        if error_bound(chain.stream.errors, spec.scaling.shift) < 1 and _is_unbiased(spec, chain):
            return chain
    return choose(builders[-1])


def _is_unbiased(spec: Specification, chain: SectionChain) -> bool:
    """Whether each output word's mean error is small, on noise."""
    transfer, scaling = spec.transfer, spec.scaling
    periods = -(-_NOISE_BEATS // len(transfer.beats)) + transfer.memory // transfer.takes
    x = exact.noise(spec, periods * transfer.takes)
    one_channel = [
        replace(each, schedule=replace(each.schedule, channels=each.bands))
        for each in chain.sections
    ]
    lanes = lanes_of(chain.sections, spec)
    x, sums = np.tile(x, lanes), np.tile(exact.stream_sums(spec, x) * scaling.multiplier, lanes)
    errors = (interpret(one_channel, x)[: len(sums)] - sums).astype(float) / 2.0**scaling.shift
    fits = scaling.limit(floors := sums >> scaling.shift) == floors
    return bool((abs((errors * fits).sum(axis=0)) <= _MEAN_LIMIT * fits.sum(axis=0)).all())
