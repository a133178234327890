"""A prefilter: a chain of tiny filters, of one or two adders each, that removes a stage's images.

A running sum of L taps has L - 1 zeros on the unit circle, and 1 + z^-k has k of them. So they
give far more attenuation for each adder than a general filter does. They droop across the pass
band, which the cascade's last stage undoes. A beam search chooses which to use.

In this package a *section* is one such tiny filter, and not a section of a core's graph.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.fir.bands import Band
from po2synth.filters.stages import running_sum_adders
from po2synth.hdl.spec.stages import Stage

# Every linear-phase filter of up to three taps that takes no multiplier and has a zero. Smaller
# centre taps than these move the zeros by too little to matter.
_SHORT_SECTIONS = (
    *((1, sign) for sign in (1, -1)),
    *((outer, sign, outer) for outer in (1, 2, 4) for sign in (1, -1)),
)
_MOST_SPACINGS, _MOST_SUM_LENGTHS = 32, 24  # which bound the time for a large ratio of spreads
_LONGEST_SUM = 512
_PASS_BAND_POINTS = 13
# Candidates are ranked by their images' 4-norm. The peak alone ignores a section that lowers all
# images but one, and so misleads the beam until its last steps.
_NORM = 4
# In that rank a dB of droop counts as one of images, and a dB past a limit as this many.
_PENALTY = 8


class ImageMask(NamedTuple):
    """What a prefilter must do. Frequencies are in units of pi, at the full rate.

    Without the prefilter, the gain at the `stopping` frequencies would be `excess` times too high.
    At the `passing` frequencies, the stages before it have the gain `passed`. With it, that gain
    may vary by the fraction `droop` up and down.

    The later stages may see two pass-band frequencies as one, and can't undo a tilt between them.
    So the second half of `passing` mirrors the first, and the gains of each pair may differ by
    the fraction `tilt` at most.
    """

    stopping: Floats
    excess: Floats
    passing: Floats
    passed: Floats
    droop: float
    tilt: float


def mirrored_pass_bands(bands: Sequence[Band], spread: int) -> tuple[Floats, float]:
    """The `passing` and `tilt` of a mask, if the later stages have that spread."""
    own, mirrors = [], []
    for band in (band for band in bands if band.gain):
        at = np.linspace(band.low, band.high, _PASS_BAND_POINTS)
        mirror = 2 * np.rint(at * spread) / spread - at
        own.append(at)
        mirrors.append(np.where((band.low <= mirror) & (mirror <= band.high), mirror, at))
    return np.concatenate(own + mirrors), min(b.ripple / b.gain for b in bands if b.gain)


def is_section(stage: Stage) -> bool:
    taps = stage.coefficients
    return taps in _SHORT_SECTIONS or (stage.is_running_sum and taps[0] == 1)


def section_adders(stage: Stage) -> int:
    return running_sum_adders(len(stage.coefficients))  # as many as any section of that length


def sections_for(spread: int, ratio: int, changes_rate: bool, is_symmetric: bool) -> list[Stage]:
    """The sections that may remove the images of a stage whose spread is `ratio` times theirs.

    Where the rate changes by that ratio, only a CIC filter's running sum is as cheap as it looks.
    """
    if changes_rate:
        return [Stage((1,) * ratio, spread)] * (ratio <= _LONGEST_SUM)
    lengths = {ratio, *np.linspace(0.7 * ratio, 1.8 * ratio, _MOST_SUM_LENGTHS).round().astype(int)}
    sums = [Stage((1,) * int(n), spread) for n in sorted(lengths) if 3 < n <= _LONGEST_SUM]
    return sums + [
        Stage(taps, spread * spacing)
        for spacing in range(1, min(ratio, _MOST_SPACINGS + 1))
        for taps in _SHORT_SECTIONS
        if taps[0] == taps[-1] or not is_symmetric
    ]


def section_gains(sections: Sequence[Stage], frequencies: Floats) -> Floats:
    """A row for each section: its magnitude, over the sum of its taps' magnitudes."""
    gains = np.empty((len(sections), len(frequencies)))
    for row, (taps, spread) in zip(gains, sections, strict=True):
        angles = np.pi * spread * frequencies
        if len(taps) == 3:
            row[:] = (2 * taps[0] * np.cos(angles) + taps[1]) / (2 * taps[0] + 1)
        elif len(taps) == 2:
            row[:] = np.cos(angles / 2) if taps[1] > 0 else np.sin(angles / 2)
        else:
            turns = (angles / (2 * np.pi) + 0.5) % 1 - 0.5
            row[:] = np.sinc(turns * len(taps)) / np.sinc(turns)
    return np.maximum(abs(gains), 1e-9)


def cheapest_prefilter(
    mask: ImageMask, sections: Sequence[Stage], most_sections: int, most_adders: float, width: int
) -> list[Stage] | None:
    """The sections with the fewest adders that a beam of `width` finds to meet the mask.

    The beam grows a section at a time, and keeps its best prefilters for each number of adders.
    """
    if not sections:
        return None
    passing = section_gains(sections, mask.passing)
    # Divide each section by its mean pass-band gain, so that products don't underflow or overflow.
    level = passing.mean(axis=1, keepdims=True)
    passing, stopping = passing / level, (section_gains(sections, mask.stopping) / level) ** _NORM
    adders = np.array([section_adders(section) for section in sections])
    beams = {0: _Rows([()], mask.excess[None] ** _NORM, mask.passed[None])}

    for total in range(1, int(min(most_adders, 2 * most_sections)) + 1):
        children: dict[tuple[int, ...], tuple[float, _Rows, int, int]] = {}
        for step in (1, 2):
            parents, added = beams.get(total - step), np.flatnonzero(adders == step)
            if parents is None or not len(added):
                continue
            ranks = parents.ranks_with(stopping[added], passing[added], mask)
            for best in np.argsort(ranks, axis=None, kind="stable")[: 4 * width].tolist():
                parent, column = divmod(best, len(added))
                chosen = tuple(sorted((*parents.chosen[parent], int(added[column]))))
                if len(chosen) <= most_sections:
                    children[chosen] = ranks.flat[best], parents, parent, added[column]
        kept = sorted(children, key=lambda chosen: children[chosen][0])[:width]
        if not kept:
            continue
        sources = [children[chosen][1:] for chosen in kept]
        rows = beams[total] = _Rows(
            kept,
            np.array([parents.images[at] * stopping[new] for parents, at, new in sources]),
            np.array([parents.passed[at] * passing[new] for parents, at, new in sources]),
        )
        least, droop, overrun = _flatness(rows.passed, mask)
        excess = np.log(rows.images.max(axis=1)) / _NORM - least
        if (meets := (excess <= 0) & (overrun <= 0)).any():
            best = int(np.where(meets, excess + droop, np.inf).argmin())
            return [sections[index] for index in kept[best]]
    return None


class _Rows(NamedTuple):
    """Partial prefilters: their sections, images to the power `_NORM`, and pass-band gains."""

    chosen: list[tuple[int, ...]]
    images: Floats
    passed: Floats

    def ranks_with(self, stopping: Floats, passing: Floats, mask: ImageMask) -> Floats:
        """For each row with each section added: the log of its images and droop. Less is better."""
        least, droop, overrun = _flatness(self.passed[:, None] * passing, mask)
        images = np.log(self.images @ stopping.T + 1e-300) / _NORM - least
        return np.asarray(images + droop + _PENALTY * overrun)


def _flatness(passed: Floats, mask: ImageMask) -> tuple[Floats, Floats, Floats]:
    """As logarithms: the least pass-band gain, the droop, and the overrun of the limits."""
    logs = np.log(passed)
    least, half = logs.min(axis=-1), logs.shape[-1] // 2
    own, mirrored = logs[..., :half], logs[..., half:]
    droop, tilt = logs.max(axis=-1) - least, abs(own - mirrored).max(axis=-1)
    most_droop = np.log((1 + mask.droop) / (1 - mask.droop))
    return least, droop, (droop - most_droop).clip(0) + (tilt - mask.tilt).clip(0)
