"""Term engines: a time-shared filter that adds one signed power of two of one tap in a slot.

    ROM: which sample, add or subtract, shift after?
      v
    history RAM -- invert? -- accumulator --> y

An output's terms are summed from the lowest power up. After a power's last term the accumulator
shifts right, and the bit that falls out is a finished bit of the output. So there is no barrel
shifter, and the adder is only a few bits wider than a sample.

Where one term a clock is too slow, several *engines* each read a term from their own copy of the
history, and a tree sums them for the one accumulator. This suits few taps, of few terms each.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from po2synth.base.digits import csd_terms
from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import HistoryRead, Product, Term
from po2synth.hdl.spec.transfer import Row
from po2synth.hdl.structures.engines import TimeBudget, accumulated, common_shift, output_words
from po2synth.hdl.structures.operation import Context, Draft, Operation

# Each engine has its own copy of the history. This limit on the search is a round number.
MAX_ENGINES = 64


class _Slot(NamedTuple):
    """For each engine, the position that it reads and its factor; then the accumulator's power."""

    terms: list[tuple[int, int] | None]
    power: int


@dataclass(frozen=True)
class _Plan:
    """How the terms are shared among the engines.

    The powers of two are cut into bands of `steps` powers, and each band has its own engines.
    `shifts[e]` is the lowest power of engine e's band. All bands go through their powers together.
    With steps=4 and shifts=(0, 0, 4), two engines take the terms of 2^0 to 2^3, while a third takes
    those of 2^4 to 2^7.
    """

    shifts: tuple[int, ...]
    steps: int


def serial(operation: Operation, context: Context) -> Draft | None:
    """Builds the operation with the fewest term engines that are fast enough; None if none are.

    With `--architecture multiplier`, a term is a whole tap, and an engine has a multiplier.
    """
    budget, shift = TimeBudget(operation, context), common_shift(operation)
    multiplies = context.spec.architecture == "multiplier"
    rows = [_terms(row, shift, multiplies) for row in operation.transfer.rows]
    plan = _fewest_engines(rows, budget.owners, budget.room)
    if plan is None:
        return None
    sums = [_slots(row, plan) for row in rows]
    lengths, idle = budget.padded(list(map(len, sums))), _Slot([None] * len(plan.shifts), 0)
    slots = [
        slot
        for own, length in zip(sums, lengths, strict=True)
        for slot in [idle] * (length - len(own)) + own
    ]
    builder = budget.builder(lengths)
    terms, owed = _engines(builder, slots, plan, multiplies)
    total = accumulated(builder, terms, lengths, [slot.power for slot in slots], owed)
    return builder, output_words(builder, operation, total, lengths)


_Terms = dict[int, list[tuple[int, int]]]
"""For each power of two, the positions that have it, with their factors."""


def _terms(row: Row, lowest: int, multiplies: bool) -> _Terms:
    terms: _Terms = defaultdict(list)
    for position, weight in sorted(row.items(), reverse=True):
        reduced = weight >> lowest
        for factor, power in [(reduced, 0)] if multiplies else csd_terms(reduced):
            terms[power].append((position, factor))
    return terms


def _fewest_engines(rows: Sequence[_Terms], owners: Sequence[int], room: int) -> _Plan | None:
    """The plan with the fewest engines in which each owner's sums fit `room` slots.

    For each width of band, engines are added one by one, each to the band where it saves most.
    That order does not depend on `room`, so more time never takes more engines. Of two plans with
    as many engines, the faster wins.
    """
    powers = 1 + max(power for row in rows for power in row)
    counts = np.array([[len(row.get(power, ())) for power in range(2 * powers)] for row in rows])
    if np.bincount(owners, counts.sum(axis=1)).max() > room * MAX_ENGINES:
        return None
    best, least = None, (MAX_ENGINES, math.inf)
    for steps in sorted({-(-powers // bands) for bands in range(1, powers + 1)}, reverse=True):
        bands = -(-powers // steps)
        loads = counts[:, : bands * steps].reshape(len(rows), bands, steps)
        engines = loads.any(axis=(0, 2)).astype(int)
        slots = partial(_slots_needed, loads, owners)
        if np.bincount(owners).max() * steps > room:
            continue
        while engines.sum() <= least[0] and slots(engines)[0] > room:
            useful = np.eye(bands, dtype=int)[engines < loads.max(axis=(0, 2))]
            engines = min(engines + useful, key=slots)
        if (cost := (engines.sum(), slots(engines)[0])) < least:
            shifts = np.repeat(np.arange(bands) * steps, engines)
            best, least = _Plan(tuple(shifts.tolist()), steps), cost
    return best


def _slots_needed(
    loads: NDArray[np.int64], owners: Sequence[int], engines: NDArray[np.int64]
) -> tuple[float, float]:
    """For terms counted by row, band and step: the busiest owner's slots, then a tie-break."""
    turns = loads / np.maximum(engines, 1)[:, None]
    by_row = np.maximum(np.ceil(turns).max(axis=1), 1).sum(axis=1)
    return np.bincount(owners, by_row).max(), (turns**2).sum()


def _slots(row: _Terms, plan: _Plan) -> list[_Slot]:
    """The slots of one sum, lowest power first. Each power has at least one, even if idle."""
    slots = []
    for step in range(plan.steps):
        waiting = {shift: list(reversed(row.get(shift + step, ()))) for shift in plan.shifts}
        while True:
            terms = [waiting[shift].pop() if waiting[shift] else None for shift in plan.shifts]
            slots.append(_Slot(terms, step))
            if not any(waiting.values()):
                break
    return slots


def _engines(
    builder: Builder, slots: Sequence[_Slot], plan: _Plan, multiplies: bool
) -> tuple[list[Term], list[int]]:
    """Each engine's term, and for each slot the LSBs by which their inversions fall short."""
    low = min(word_format.low for word_format in builder.input_words)
    terms, owed = [], [0] * len(slots)
    for engine, shift in enumerate(plan.shifts):
        own = [slot.terms[engine] for slot in slots]
        positions = tuple(term and term[0] for term in own)
        factors = tuple(term[1] if term else 0 for term in own)
        negate = frozenset(phase for phase, by in enumerate(factors) if by < 0 and not multiplies)
        name = f"term{engine}"
        term = builder.add(HistoryRead(name=name, positions=positions, negate=negate, low=low))
        if multiplies:
            term = builder.add(Product(name=f"product{engine}", operands=(term,), factors=factors))
        terms.append(term.scaled(1, shift))
        for phase in negate:
            owed[phase] += 1 << shift
    return terms, owed
