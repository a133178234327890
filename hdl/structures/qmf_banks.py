"""Banks and trees of banks as chains of operations.

A bank filters with its even and its odd taps, and a butterfly makes both bands of the two. In a
uniform tree, all the bands of a level are channels of one bank.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from po2synth.hdl.spec.functions.qmf import QmfAnalysis, QmfBank, QmfSynthesis
from po2synth.hdl.spec.functions.tree import PAIRED, UNPAIRED
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Mix, Row, Transfer
from po2synth.hdl.structures.operation import Operation


def analysis_operations(bank: QmfAnalysis, spec: Specification) -> list[Operation]:
    if bank.tree.levels == 1:
        return [_for_whole_beats(_analysis(bank.taps), spec)]
    tree = _octave_analysis if bank.tree.is_octave else _uniform_analysis
    return list(tree(bank, spec.channels))


def synthesis_operations(bank: QmfSynthesis, spec: Specification) -> list[Operation]:
    if bank.tree.levels == 1:
        return [_for_whole_beats(_synthesis(bank.taps), spec)]
    tree = _octave_synthesis if bank.tree.is_octave else _uniform_synthesis
    return list(tree(bank, spec.channels))


def _for_whole_beats(bank: Operation, spec: Specification) -> Operation:
    """The bank on all the samples of a beat, and on all channels."""
    taken, given = spec.samples_per_clock, spec.outputs_per_beat
    return replace(
        bank,
        transfer=bank.transfer.regrouped(taken, given),
        before=bank.before and _side_by_side(bank.before, taken),
        after=bank.after and _side_by_side(bank.after, given),
        channels=spec.channels,
    )


def _analysis(
    taps: Sequence[int], words: int = 1, weight: int = 1, passed: Sequence[int] = ()
) -> Operation:
    """Splits the first of `words` words. The positions `passed` follow the two bands."""
    halves = tuple(
        {(1 - k) * words: taps[k] for k in range(parity, len(taps), 2) if taps[k]}
        for parity in (0, 1)
    )
    rows = (*halves, *({position: 1} for position in passed))
    butterfly = ({0: 1, 1: 1}, {0: weight, 1: -weight})
    after = (*butterfly, *({word: 1} for word in range(2, len(rows))))
    return Operation("analysis bank", Transfer(2, words, (rows,), (1,)), after=after)


def _synthesis(
    taps: Sequence[int], words: int = 2, weight: int = 1, passed: Sequence[Sequence[int]] = ((), ())
) -> Operation:
    """Merges the first two of `words` words. Each output is followed by its `passed` positions."""

    def half(parity: int) -> Row:
        return {parity - k // 2 * words: taps[k] for k in range(parity, len(taps), 2) if taps[k]}

    beats = tuple((half(parity), *({at: 1} for at in passed[parity])) for parity in (0, 1))
    butterfly = ({0: 1, 1: -weight}, {0: 1, 1: weight})
    before = (*butterfly, *({word: 1} for word in range(2, words)))
    return Operation("synthesis bank", Transfer(1, words, beats, (0, 0)), before=before)


def _side_by_side(mix: Mix, times: int) -> Mix:
    starts = range(0, times * len(mix), len(mix))
    return tuple({start + at: by for at, by in row.items()} for start in starts for row in mix)


def _on_bands(one: Operation, channels: int, level: int) -> Operation:
    bands = 1 << level
    return replace(one, title=f"level {level + 1}", channels=channels * bands, bands=bands)


def _uniform_analysis(bank: QmfBank, channels: int) -> Iterator[Operation]:
    for level in range(bank.tree.levels):
        if level:
            pairs = channels << level - 1
            yield Operation(f"bands for level {level + 1}", UNPAIRED, channels=pairs, regroups=True)
        yield _on_bands(_analysis(bank.taps), channels, level)
    yield Operation("bands in order", bank.tree.pairs_in_order(), regroups=True)


def _uniform_synthesis(bank: QmfBank, channels: int) -> Iterator[Operation]:
    yield Operation("bands in turn", bank.tree.pairs_in_turn(), regroups=True)
    for level in reversed(range(bank.tree.levels)):
        yield _on_bands(_synthesis(bank.taps), channels, level)
        if level:
            yield Operation(f"bands for level {level}", PAIRED, regroups=True)


def _octave_analysis(bank: QmfBank, channels: int) -> Iterator[Operation]:
    """A level takes two beats, and passes on each higher band's samples of both, oldest first."""
    for level in range(bank.tree.levels):
        words, weight = 1 << level, bank.band_weights[bank.tree.levels - 1 - level]
        passed = [
            beat * words + word
            for size in range(level)
            for beat in (0, 1)
            for word in range(1 << size, 2 << size)
        ]
        one = _analysis(bank.taps, words, weight, passed)
        yield replace(one, title=f"level {level + 1}", channels=channels)


def _octave_synthesis(bank: QmfBank, channels: int) -> Iterator[Operation]:
    """A level passes on half of each higher band's samples with each output. The band that the
    next level merges is made as late as the low band that it meets there."""
    for deeper, level in enumerate(reversed(range(bank.tree.levels))):
        words = 2 << level
        passed: list[list[int]] = [[], []]
        for half in (0, 1) if level else ():
            beat, sample = divmod(half - bank.delay_of(deeper + 1), 2)
            passed[half].append(beat * words + 2 + sample)
            for size in (2 << each for each in range(level - 1)):
                passed[half].extend(range((2 + half) * size, (3 + half) * size))
        one = _synthesis(bank.taps, words, bank.band_weights[deeper], passed)
        yield replace(one, title=f"level {level + 1}", channels=channels)
