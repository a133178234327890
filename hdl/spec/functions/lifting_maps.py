"""A lossless bank or tree as causal maps in series: one for each step, and some that move words.

A step that looks ahead must wait, so its band comes out late. Each band keeps its own delay from
step to step, and they are made equal only after the last. For the 5/3 bank's analysis:

    beat j holds    x[2j], x[2j+1]  -->  low[j], high[j-1]  -->  low[j-1], high[j-1]

In a beat, low and high are words 0 and 1. In an octave tree the higher bands follow them, and are
only passed on. In a uniform tree, the bands of a level take turns as channels do.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from po2synth.hdl.spec.functions.tree import PAIRED, UNPAIRED, BankTree
from po2synth.hdl.spec.lifting import LiftingStep, delays_after
from po2synth.hdl.spec.rounded_maps import RoundedMap
from po2synth.hdl.spec.transfer import Row, Transfer

Steps = Sequence[LiftingStep]


def analysis_delays(steps: Steps, levels: int) -> list[int]:
    """The delay of the input and then of each level's bands, each in its own samples."""
    delays = [0]
    for _ in range(levels):
        delays.append(max(delays_after(steps, _split_delays(delays[-1]))))
    return delays


def synthesis_delay(steps: Steps, levels: int) -> int:
    """In output samples."""
    low, high = delays_after(steps[::-1])
    return max(2 * low, 2 * high - 1) * ((1 << levels) - 1)


def analysis_maps(steps: Steps, tree: BankTree) -> Iterator[RoundedMap]:
    delays = analysis_delays(steps, tree.levels)
    for level in range(tree.levels):
        words, bands = (1 << level, 1) if tree.is_octave else (1, 1 << level)
        if bands > 1:
            yield RoundedMap(
                f"bands for level {level + 1}", UNPAIRED, bands=bands // 2, regroups=True
            )
        # An octave's high band is finished here, so it waits until the deepest level has caught up.
        high_delay = delays[-1] << tree.levels - 1 - level if tree.is_octave else delays[level + 1]
        ends = delays[level + 1], high_delay
        first, *others = _step_maps(steps, 1, 2 * words, _split_delays(delays[level]), ends)
        first = replace(first, transfer=_split(words, delays[level]).then(first.transfer))
        yield from (_on_level(each, tree, level, bands) for each in (first, *others))
    if tree.levels > 1 and not tree.is_octave:
        yield RoundedMap("bands in order", tree.pairs_in_order(), regroups=True)


def synthesis_maps(steps: Steps, tree: BankTree) -> Iterator[RoundedMap]:
    if tree.levels > 1 and not tree.is_octave:
        yield RoundedMap("bands in turn", tree.pairs_in_turn(), regroups=True)
    for level in reversed(range(tree.levels)):
        words, bands = (2 << level, 1) if tree.is_octave else (2, 1 << level)
        merge = RoundedMap("merge", _merge(steps, words, tree.levels - level))
        for each in (*_step_maps(steps, -1, words, (0, 0)), merge):
            yield _on_level(each, tree, level, bands)
        if bands > 1:
            yield RoundedMap(f"bands for level {level}", PAIRED, regroups=True)


def _on_level(one: RoundedMap, tree: BankTree, level: int, bands: int) -> RoundedMap:
    title = f"level {level + 1}, {one.title}" if tree.levels > 1 else one.title
    return replace(one, title=title, bands=bands)


def _step_maps(
    steps: Steps,
    sign: int,
    words: int,
    delays: tuple[int, int],
    ends: tuple[int, int] | None = None,
) -> Iterator[RoundedMap]:
    """The steps added (+1) in order, or subtracted (-1) in reverse. The bands come in with
    `delays`, and leave with `ends` if those are given."""
    numbered = list(enumerate(steps, 1))[::sign]
    for number, step in numbered:
        later = ends if ends and number == numbered[-1][0] else delays_after([step], delays)
        updated, other, unit = step.target, 1 - step.target, 1 << step.fraction_bits
        rows = [{word: unit} for word in range(words)]
        for band in (0, 1):
            rows[band] = {(delays[band] - later[band]) * words + band: unit}
        for ahead, tap in step.taps.items():
            rows[updated][(ahead + delays[other] - later[updated]) * words + other] = sign * tap
        # Subtracting a sum that is rounded half up is rounding the difference half down.
        bias = unit // 2 if sign > 0 else (unit - 1) // 2
        transfer = Transfer.of_mix(words, tuple(rows))
        yield RoundedMap(f"step {number}", transfer, step.fraction_bits, bias)
        delays = later


def _split_delays(delay: int) -> tuple[int, int]:
    """Those of the even and the odd samples of a stream that is `delay` samples late."""
    return delay // 2, (delay + 1) // 2


def _split(words: int, delay: int) -> Transfer:
    """Two beats into one: the first word's even and odd sample, then each higher band's."""
    positions = [words * (delay % 2), words * (1 - delay % 2)]
    for size in (1 << level for level in range(words.bit_length() - 1)):
        positions += [beat * words + word for beat in (0, 1) for word in range(size, 2 * size)]
    return Transfer(2, words, (tuple({position: 1} for position in positions),), (1,))


def _merge(steps: Steps, words: int, levels_done: int) -> Transfer:
    """One beat into two: a sample each, and half of each higher band's. The band that the next
    level needs is made as late as those samples are."""
    delays, beats = delays_after(steps[::-1]), list[tuple[Row, ...]]()
    for half in (0, 1):
        beat, band = divmod(half - synthesis_delay(steps, 1), 2)
        positions = [(beat + delays[band]) * words + band]
        if words > 2:
            beat, sample = divmod(half - synthesis_delay(steps, levels_done), 2)
            positions.append(beat * words + 2 + sample)
        for size in (2 << level for level in range(words.bit_length() - 3)):
            positions += range((2 + half) * size, (3 + half) * size)
        beats.append(tuple({position: 1} for position in positions))
    return Transfer(1, words, tuple(beats), (0, 0))
