"""An operation done over many clocks, a signed power of two at a time, on samples in memory.

An output's terms are summed from the lowest power up. After a power's last term the accumulator
shifts right, and the bit that falls out is a finished bit of the output. So there is no barrel
shifter, and the adder is only a few bits wider than a sample. Where one term a clock is too slow,
several engines each read a term, and a tree sums them for the one accumulator.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from po2synth.base.digits import csd_terms
from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Accumulate, Constant, HistoryRead, Product, Term
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.spec.transfer import Row
from po2synth.hdl.structures.operation import Context, Draft, Operation

MAX_ENGINES = 64


class _Slot(NamedTuple):
    """For each engine, the position that it reads and its factor; then the accumulator's power."""

    terms: list[tuple[int, int] | None]
    power: int


@dataclass(frozen=True)
class _Plan:
    """`shifts[e]` is engine e's fixed shift. Each band of `steps` powers has its own engines."""

    shifts: tuple[int, ...]
    steps: int


def serial(operation: Operation, context: Context) -> Draft | None:
    transfer, runs = operation.transfer, operation.outputs_caused
    batched = transfer.takes > 1 or (operation.channels > 1 and runs[0] > 1)
    room = context.room(operation, runs, batched)
    multiplies = context.spec.architecture == "multiplier"
    lowest = min(
        (weight & -weight).bit_length() - 1 for row in transfer.rows for weight in row.values()
    )
    rows = [_terms(row, lowest, multiplies) for row in transfer.rows]
    # Outputs that must be evenly spaced each get their share of the time; others pool theirs.
    is_spaced = context.spaces and max(runs) > 1
    owners = range(len(transfer.beats)) if is_spaced else transfer.causes
    room //= max(runs) if is_spaced else 1
    plan = _fewest_engines(rows, np.repeat(owners, transfer.words_out).tolist(), room)
    if plan is None:
        return None
    sums = [_slots(row, plan) for row in rows]
    beats = [sums[at : at + transfer.words_out] for at in range(0, len(sums), transfer.words_out)]
    if is_spaced:
        longest = max(sum(map(len, beat)) for beat in beats)
        for beat in beats:
            idle = _Slot([None] * len(plan.shifts), 0)
            beat[0][:0] = [idle] * (longest - sum(map(len, beat)))
    segments = tuple(sum(map(len, beat)) for beat in beats)
    emits = tuple(end - 1 for end in accumulate(segments))
    pause = room - segments[0] if is_spaced else 0
    builder = context.builder(
        operation, Schedule(segments, runs, emits, operation.channels, batched, pause)
    )
    total = _engines(builder, sums, plan, multiplies)
    ends = [end - 1 for end in accumulate(map(len, sums))]
    words = [
        builder.register(f"result{word}", total, tuple(ends[word :: transfer.words_out]))
        for word in range(transfer.words_out - 1)
    ]
    scaled = [word.scaled(1, lowest) for word in [*words, total]]
    return builder, builder.mixed("band", scaled, operation.after)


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
    """The rows of each owner must fit `room` slots. Engines are added one by one, each to the band
    that saves most, in an order that does not depend on `room`: more time never needs more.
    Of plans with as many it is the fastest, so time to spare changes nothing."""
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
    builder: Builder, sums: Sequence[Sequence[_Slot]], plan: _Plan, multiplies: bool
) -> Term:
    slots = [slot for each in sums for slot in each]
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
    # A complement is one unit short of a negation. The accumulator's carry can pay one of them,
    # and its start all that a sum owes, if each owes the same. Else that takes an adder.
    starts = list(accumulate(map(len, sums), initial=0))
    debts = {sum(owed[at] << slots[at].power for at in range(*run)) for run in pairwise(starts)}
    carries, start = frozenset[int](), 0
    if max(owed) <= 1:
        carries = frozenset(phase for phase, units in enumerate(owed) if units)
    elif len(debts) == 1:
        start = debts.pop()
    else:
        values = tuple(units << low for units in owed)
        terms.append(builder.add(Constant(name="carries", values=values, low=low)))
    total = builder.total("terms", terms)
    accumulator = Accumulate(
        name="total",
        operands=(total,),
        powers=tuple(slot.power for slot in slots),
        firsts=tuple(starts[:-1]),
        unit=low,
        start=start,
        carries=carries,
    )
    return builder.add(accumulator)
