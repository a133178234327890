"""Splits a QMF bank, or a tree of such banks, into a chain of operations.

In a uniform tree, all the bands of a level take turns in one bank, as channels do. Between two
levels, an operation regroups the words: a beat of (low, high) is two beats of the next level. For
two levels of analysis:

    x --> bank --> (L, H) --> regroup --> L, H --> bank --> (LL, LH), (HL, HH) --> one beat

Octave trees are in octave_trees.py.
"""

from collections.abc import Iterator
from dataclasses import replace

from po2synth.hdl.spec.functions.qmf import QmfAnalysis, QmfBank, QmfSynthesis
from po2synth.hdl.spec.functions.tree import PAIRED, UNPAIRED
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Mix
from po2synth.hdl.structures.octave_trees import octave_analysis, octave_synthesis
from po2synth.hdl.structures.operation import Operation
from po2synth.hdl.structures.two_band import analysis_bank, synthesis_bank


def analysis_operations(bank: QmfAnalysis, spec: Specification) -> list[Operation]:
    if bank.tree.levels == 1:
        return [_for_whole_beats(analysis_bank(bank.taps), spec)]
    tree = octave_analysis if bank.tree.is_octave else _uniform_analysis
    return list(tree(bank, spec.channels))


def synthesis_operations(bank: QmfSynthesis, spec: Specification) -> list[Operation]:
    if bank.tree.levels == 1:
        return [_for_whole_beats(synthesis_bank(bank.taps), spec)]
    tree = octave_synthesis if bank.tree.is_octave else _uniform_synthesis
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


def _side_by_side(mix: Mix, times: int) -> Mix:
    """The mix repeated for each of `times` groups of words in one wider beat."""
    starts = range(0, times * len(mix), len(mix))
    return tuple({start + at: by for at, by in row.items()} for start in starts for row in mix)


def _on_bands(one: Operation, channels: int, level: int) -> Operation:
    """The bank `one`, shared by the 2**level bands that enter this level in each channel."""
    bands = 1 << level
    return replace(one, title=f"level {level + 1}", channels=channels * bands, bands=bands)


def _uniform_analysis(bank: QmfBank, channels: int) -> Iterator[Operation]:
    for level in range(bank.tree.levels):
        if level:
            pairs = channels << level - 1
            yield Operation(f"bands for level {level + 1}", UNPAIRED, channels=pairs, regroups=True)
        yield _on_bands(analysis_bank(bank.taps), channels, level)
    yield Operation("bands in order", bank.tree.pairs_in_order(), regroups=True)


def _uniform_synthesis(bank: QmfBank, channels: int) -> Iterator[Operation]:
    yield Operation("bands in turn", bank.tree.pairs_in_turn(), regroups=True)
    for level in reversed(range(bank.tree.levels)):
        yield _on_bands(synthesis_bank(bank.taps), channels, level)
        if level:
            yield Operation(f"bands for level {level}", PAIRED, regroups=True)
