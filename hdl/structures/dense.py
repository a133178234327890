"""The dense engine: a time-shared filter that stores each tap once, for many or long taps.

    history RAM --+-- pre-adder --+-- x digit 0 ---------+
    history RAM --+   (for a      +-- x digit 1 -- << 2 -+-- accumulator --> y
                       mirrored   +-- ...                |
                       pair)             ^-- ROM of digits

A tap is written in radix 4, with the digits -1, 0, 1 and 2. So it takes as many ROM bits as in
binary, and its product with a digit is one of ~x, 0, x and 2x: one 4-input LUT a bit.

A slot weighs one tap. With clocks to spare it takes only a few of that tap's digits. A sum then
makes several *passes* over the taps, lowest digits first, and the accumulator shifts right after
each. With fewer clocks than taps, several *units* of history and products work side by side.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import HistoryRead, PartialProduct, Term
from po2synth.hdl.spec.transfer import Row, Transfer
from po2synth.hdl.structures.engines import TimeBudget, accumulated, common_shift, output_words
from po2synth.hdl.structures.operation import Context, Draft, Operation

# Every unit has its own copy of the history, so more would take more RAMs than a small part has.
# The limit is a round number.
_MOST_UNITS = 16


class _Tap(NamedTuple):
    """`weight` times the sample at `position`, and at its `mirror` if that is not None."""

    position: int | None
    mirror: int | None
    weight: int


_IDLE = _Tap(None, None, 0)


def dense(operation: Operation, context: Context) -> Draft | None:
    """One read of the history for each tap."""
    return _dense(operation, context, mirror_sign=0)


def dense_symmetric(operation: Operation, context: Context) -> Draft | None:
    """Two reads and a pre-adder for each mirrored pair of taps."""
    sign = mirror_sign(operation.transfer)
    return _dense(operation, context, sign) if sign else None


def mirror_sign(transfer: Transfer) -> int:
    """1 if every output's weights are symmetric, -1 if all are antisymmetric, and else 0."""
    rows = [[row[at] for at in sorted(row)] for row in transfer.rows if len(row) > 1]
    for sign in (1, -1) if rows else ():
        if all(row == [sign * weight for weight in reversed(row)] for row in rows):
            return sign
    return 0


def radix4_digits(weight: int) -> list[int]:
    """The digits, each from -1 to 2 and lowest first, whose sum times 4^place is `weight`."""
    digits = []
    while weight:
        digits.append((weight + 1) % 4 - 1)
        weight = (weight - digits[-1]) // 4
    return digits


def _dense(operation: Operation, context: Context, mirror_sign: int) -> Draft | None:
    """Builds the fewest units that are fast enough, each with the fewest digits in a slot."""
    budget, shift = TimeBudget(operation, context), common_shift(operation)
    rows = [_taps(row, shift, bool(mirror_sign)) for row in operation.transfer.rows]
    digits = max(len(radix4_digits(tap.weight)) for row in rows for tap in row)

    def slots_a_pass(rows: Sequence[Sequence[_Tap]], units: int) -> list[int]:
        return budget.padded([max(math.ceil(len(row) / units), 1) for row in rows])

    def passes_that_fit(rows: Sequence[Sequence[_Tap]], units: int) -> int:
        return min(budget.room // budget.busiest(slots_a_pass(rows, units)), digits)

    units = next((each for each in range(1, _MOST_UNITS + 1) if passes_that_fit(rows, each)), 0)
    if not units:
        return None
    at_once = math.ceil(digits / passes_that_fit(rows, units))
    passes = math.ceil(digits / at_once)
    regular = _on_one_grid(rows, operation.transfer)
    if regular and passes_that_fit(regular, units) >= passes:
        rows = regular

    counts = slots_a_pass(rows, units)
    lengths = [count * passes for count in counts]
    builder = budget.builder(lengths)
    pass_of = [each for count in counts for each in range(passes) for _ in range(count)]
    terms, owed = [], [0] * len(pass_of)
    for unit in range(units):
        taps = [
            tap
            for row, count in zip(rows, counts, strict=True)
            for tap in _filled(row[unit * count : (unit + 1) * count], count) * passes
        ]
        name = f"unit{unit}_" if units > 1 else ""
        sample = _sample(builder, name, taps, mirror_sign)
        recoded = {tap.weight: radix4_digits(tap.weight) + [0] * passes * at_once for tap in taps}
        for place in range(at_once):
            factors = tuple(
                recoded[tap.weight][at * at_once + place]
                for tap, at in zip(taps, pass_of, strict=True)
            )
            if any(factors):
                node = PartialProduct(
                    name=f"{name}part{place}", operands=(sample,), factors=factors
                )
                terms.append(builder.add(node).scaled(1, 2 * place))
                owed = [
                    so_far + (by < 0) * 4**place for so_far, by in zip(owed, factors, strict=True)
                ]
    powers = [2 * at_once * at for at in pass_of]
    total = accumulated(builder, terms, lengths, powers, owed, rise=2 * at_once)
    return builder, output_words(builder, operation, total, lengths)


def _taps(row: Row, shift: int, is_mirrored: bool) -> list[_Tap]:
    """Newest sample first."""
    positions = sorted(row, reverse=True)
    if not is_mirrored:
        return [_Tap(at, None, row[at] >> shift) for at in positions]
    newer = positions[: (len(positions) + 1) // 2]
    return [
        _Tap(at, None if mirror == at else mirror, row[at] >> shift)
        for at, mirror in zip(newer, reversed(positions), strict=False)
    ]


def _on_one_grid(rows: Sequence[Sequence[_Tap]], transfer: Transfer) -> list[list[_Tap]] | None:
    """The rows with taps of zero put in, so that each reads the same evenly spaced samples.

    Counters can then give the addresses. It is None if that would store many more taps.
    """
    origins = [cause * transfer.words for cause in transfer.causes for _ in transfer.beats[0]]
    by_offset = [
        {tap.position - origin: tap for tap in row if tap.position is not None}
        for row, origin in zip(rows, origins, strict=True)
    ]
    offsets = sorted({offset for row in by_offset for offset in row}, reverse=True)
    stride = math.gcd(*(offsets[0] - offset for offset in offsets)) or 1
    grid = range(offsets[0], offsets[-1] - 1, -stride)
    # Allowing a quarter more taps is a rule of thumb.
    if len(grid) * len(rows) > 1.25 * sum(map(len, rows)):
        return None
    regular = []
    for row, origin in zip(by_offset, origins, strict=True):
        pairs = [(origin + at, tap.mirror) for at, tap in row.items() if tap.mirror is not None]
        zeros = {at: _Tap(origin + at, None, 0) for at in grid}
        if pairs:
            # Along a row, the two positions of a pair always have the same sum.
            mirrors = ((at, sum(pairs[0]) - origin - at) for at in grid)
            zeros |= {at: _Tap(origin + at, to, 0) for at, to in mirrors if to < origin + at}
        regular.append(list((zeros | row).values()))
    return regular


def _filled(taps: Sequence[_Tap], count: int) -> list[_Tap]:
    return [*taps, *[_IDLE] * (count - len(taps))]


def _sample(builder: Builder, name: str, taps: Sequence[_Tap], mirror_sign: int) -> Term:
    """What each slot's tap multiplies: a sample, or the sum or difference of a mirrored pair."""
    low = min(word.low for word in builder.input_words)
    positions, mirrors = tuple(tap.position for tap in taps), tuple(tap.mirror for tap in taps)
    newer = builder.add(HistoryRead(name=f"{name}sample", positions=positions, low=low))
    if set(mirrors) == {None}:
        return newer
    older = builder.add(HistoryRead(name=f"{name}mirror", positions=mirrors, low=low))
    return builder.total(f"{name}pair", [newer, older.scaled(mirror_sign)])
