"""An octave tree of QMF banks, as a chain of operations: one for each level.

Each level filters only the lowest band. The higher bands pass through it, since a core is one
chain. In a three-level analysis tree, the stream between the levels holds these words:

    level 1     x x               ->  low h1
    level 2     low h1 low h1     ->  low h2 h1 h1
    level 3     low h2 h1 h1 ...  ->  low h3 h2 h2 h1 h1 h1 h1

A synthesis tree is the mirror image. There the higher bands must also wait for the low band, which
the levels before them have delayed.

The words can travel in two ways:

side by side   A level's words are one beat. This suits a level with an adder for each tap, where a
               word that passes costs only its registers.
in turn        Each word is a beat. This suits a level with time for its one engine to copy the
               passing words too. Its history is then one word wide, and holds the waiting words.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from po2synth.base.digits import odd_part, term_count
from po2synth.hdl.spec.functions.qmf import QmfAnalysis, QmfBank, QmfSynthesis
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Row, Transfer
from po2synth.hdl.structures.operation import Operation
from po2synth.hdl.structures.two_band import analysis_bank, synthesis_bank

# A level takes its words in turn if its terms would keep no more than so many term engines busy.
# Both limits are tried. In three-level trees of a 16-tap bank, at 1, 3, 8 and 24 clocks a sample,
# one of the two always gave the smallest of all the layouts.
_MOST_ENGINES = (1.25, 3.5)


class _BandGains(NamedTuple):
    """Where a band that skips k levels gets its weight.

    It gets `at_own_level[k]` in the level that makes or merges it, and `passing[k][i]` in the i-th
    level that it passes through.
    """

    at_own_level: Sequence[int]
    passing: Sequence[Sequence[int]]

    @classmethod
    def at_once(cls, bank: QmfBank) -> "_BandGains":
        """Applies each band's whole weight in its own level, which takes the fewest adders."""
        return cls(bank.band_weights, [[1] * skipped for skipped in range(bank.tree.levels)])

    @classmethod
    def gradual(cls, bank: QmfBank) -> "_BandGains":
        """Spreads each band's weight over the levels that it passes through.

        The passing words then keep the scale of the low band, and can share an adder with it.
        """
        factors = [
            _even_factors(weight, skipped) for skipped, weight in enumerate(bank.band_weights)
        ]
        return cls([1] * bank.tree.levels, factors)


def octave_analysis(bank: QmfBank, channels: int) -> list[Operation]:
    return list(_analysis_levels(bank, channels, _BandGains.at_once(bank)))


def octave_synthesis(bank: QmfBank, channels: int) -> list[Operation]:
    return list(_synthesis_levels(bank, channels, _BandGains.at_once(bank), delays_bands=True))


def other_analysis_splits(bank: QmfAnalysis, spec: Specification) -> Iterator[list[Operation]]:
    """The fast levels have their words side by side, and the slow ones in turn."""
    if not (choices := _counts_of_fast_levels(bank, spec)):
        return
    levels = list(_analysis_levels(bank, spec.channels, _BandGains.gradual(bank)))
    for fast in choices:
        slow = _with_words_in_turn(levels[fast:])
        yield [*levels[:fast], *(_after_dealing(slow, 1 << fast) if fast and slow else slow)]


def other_synthesis_splits(bank: QmfSynthesis, spec: Specification) -> Iterator[list[Operation]]:
    """The slow levels have their words in turn, and the first one's history delays the bands.
    With no such level, one operation only delays them."""
    if not (choices := _counts_of_fast_levels(bank, spec)):
        return
    channels, size = spec.channels, bank.tree.size
    delays = Operation(
        "band delays", Transfer.of_mix(size, _delayed_bands(bank)), channels=channels
    )
    levels = list(_synthesis_levels(bank, channels, _BandGains.gradual(bank)))
    for fast in choices:
        count = len(levels) - fast
        slow = [level.unmixed for level in levels[:count]] or [delays]
        if count:
            slow[0] = replace(slow[0], transfer=delays.transfer.then(slow[0].transfer))
        yield [*_after_dealing(_with_words_in_turn(slow), size), *levels[count:]]


def _counts_of_fast_levels(bank: QmfBank, spec: Specification) -> list[int]:
    """The choices for how many levels, from the fastest, have their words side by side."""
    if not bank.tree.is_octave or bank.tree.levels == 1:
        return []
    terms = 2 * sum(map(term_count, bank.taps))
    clocks_a_sample = spec.clock_budget / bank.outputs_per_input
    counts = {
        sum(terms > engines * clocks_a_sample * (2 << level) for level in range(bank.tree.levels))
        for engines in _MOST_ENGINES
    }
    return sorted(counts)


def _analysis_levels(bank: QmfBank, channels: int, gains: _BandGains) -> Iterator[Operation]:
    """A level takes two beats, and passes on each higher band's samples of both, oldest first."""
    for level in range(bank.tree.levels):
        words, skipped = 1 << level, bank.tree.levels - 1 - level
        passed = [
            {beat * words + word: gains.passing[skipped + 1 + age][age]}
            for age in range(level)
            for beat in (0, 1)
            for word in range(1 << age, 2 << age)
        ]
        one = analysis_bank(bank.taps, words, gains.at_own_level[skipped], passed)
        yield replace(one, title=f"level {level + 1}", channels=channels)


def _synthesis_levels(
    bank: QmfBank, channels: int, gains: _BandGains, *, delays_bands: bool = False
) -> Iterator[Operation]:
    """A level gives two beats, each with half of every higher band's samples.

    If the levels `delays_bands`, each delays the band that the next one merges.
    """
    for done, level in enumerate(reversed(range(bank.tree.levels))):
        words = 2 << level
        passed: list[list[Row]] = [[], []]
        for rank in range(1, level + 1):
            count, factor = 1 << rank, gains.passing[done + rank][done]
            delay = bank.delay_of(done + 1) if delays_bands and rank == 1 else 0
            for sample in range(count):
                beat, place = divmod(sample - delay, count)
                passed[2 * sample // count].append({beat * words + count + place: factor})
        one = synthesis_bank(bank.taps, words, gains.at_own_level[done], passed)
        yield replace(one, title=f"level {level + 1}", channels=channels)


def _delayed_bands(bank: QmfBank) -> tuple[Row, ...]:
    """A beat of bands, each as late as the low band will be at the level that merges them."""
    rows: list[Row] = [{0: 1}]
    for skipped in range(bank.tree.levels):
        count = 1 << skipped
        for sample in range(count):
            beat, place = divmod(sample - bank.delay_of(skipped), count)
            rows.append({beat * bank.tree.size + count + place: 1})
    return tuple(rows)


def _with_words_in_turn(operations: Sequence[Operation]) -> list[Operation]:
    """All take one word in each beat. Only the last gives its words side by side."""
    giving = [*map(_giving_words_in_turn, operations[:-1]), *operations[-1:]]
    return list(map(_taking_words_in_turn, giving))


def _taking_words_in_turn(operation: Operation) -> Operation:
    """The same sums, of a stream that has one word in each beat. Positions stay as they are."""
    transfer = (whole := operation.unmixed).transfer
    causes = tuple((cause + 1) * transfer.words - 1 for cause in transfer.causes)
    in_turn = Transfer(transfer.takes * transfer.words, 1, transfer.beats, causes)
    return replace(whole, transfer=in_turn, needs_engine=True)


def _giving_words_in_turn(operation: Operation) -> Operation:
    transfer = (whole := operation.unmixed).transfer
    beats = tuple((row,) for row in transfer.rows)
    causes = tuple(cause for cause in transfer.causes for _ in range(transfer.words_out))
    in_turn = replace(transfer, beats=beats, causes=causes)
    return replace(whole, transfer=in_turn, output_group=transfer.words_out)


def _after_dealing(operations: Sequence[Operation], words: int) -> list[Operation]:
    """Operations that take words in turn, after one that deals out each beat's `words`."""
    dealt = Transfer(1, words, tuple(({word: 1},) for word in range(words)), (0,) * words)
    first, *rest = operations
    burst = words if first.channels > 1 else 1
    return [Operation("words in turn", dealt, regroups=True), replace(first, burst=burst), *rest]


def _even_factors(weight: int, count: int) -> list[int]:
    """`count` whole factors of `weight`, nearly equal. All but one are powers of two."""
    factors = []
    for left in range(count, 0, -1):
        odd, wanted = odd_part(weight), math.log(weight) / left
        divisors = [
            base << shift for base in (1, odd) for shift in range((weight // odd).bit_length())
        ]
        factors.append(min(divisors, key=lambda divisor: abs(math.log(divisor) - wanted)))
        weight //= factors[-1]
    return factors
