"""Designs a QMF prototype whose coefficients are sums of a few signed powers of two."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.digits import term_count
from po2synth.base.errors import InputError
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.design import Design
from po2synth.filters.options import MOST_TAPS, MOST_TERMS, SHORTEST_WORD
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.requirement import QmfRequirement
from po2synth.lossless.designer import design_lossless
from po2synth.qmf.johnston import johnston_prototype
from po2synth.qmf.lengths import optima_of_other_lengths
from po2synth.qmf.reference import Prototype, designed_prototype, given_prototype
from po2synth.qmf.relax import real_optima
from po2synth.qmf.search import Found, QmfSearch, RaceRounds, repriced
from po2synth.qmf.space import QmfSpace
from po2synth.qmf.target import Target
from po2synth.qmf.thesis import thesis_search
from po2synth.search.cells import cell_prices, check_buildable, finalist_count, smallest
from po2synth.search.designer import designer
from po2synth.search.prices import Prices
from po2synth.search.space import best_of, without_common_twos
from po2synth.search.watch import Watch
from po2synth.sources import Source

_THESIS_WORD = 22
_PLENTY_OF_TERMS = 8
_SPARE_TAPS = 8
_HEAVIER_WEIGHTS = (4, 16, 32, 64, 128)
# Around the shortest word of the design with the least error. By trial, longer ones seldom win.
_ADDER_WORDS = range(-3, 4)
# By trial on the catalog: wider or further beams than these seldom save an adder or a cell.
_ADDER_ROUNDS = RaceRounds(widths=(300, 1_300, 5_000), survivors=(5, 3, 0))
_CELL_ROUNDS = RaceRounds(widths=(100, 1_000), survivors=(3, 0))
_SIZING_EFFORT = 0.3


@designer(QmfOptions)
def design_qmf(source: Source | None, options: QmfOptions, watch: Watch) -> Design:
    """Design a two-band QMF prototype that matches or beats `reference` on all six metrics.

    The options are those of `po2synth design`. The hardware options describe the core that the
    design is meant for.

    Parameters
    ----------
    reference : str, path, Design, Source or array_like, optional
        The prototype to match. Without one, give `stopband` with `taps` or `attenuation`.
    limits : mapping, optional
        From a metric's name to its limit: a value, or text such as "0.9x" or "-60dB". By default
        each limit is the reference's own figure.
    {options}
    threads : int, optional
        The most threads to search on. By default, one for each processor core.
    progress : callable, optional
        Is called with a `Progress` as the search goes on, and stops it by returning True.

    Returns
    -------
    Design
        The best design found. If none meets the limits it is the nearest miss, so check
        `meets_limits`.

    Raises
    ------
    InputError
        If an option is out of range, the request contradicts itself, or `reference` is unusable.

    Examples
    --------
    >>> from po2synth import design_qmf
    >>> design = design_qmf("16c", bits=4, effort=0.1)
    >>> design.meets_limits, len(design.coefficients)
    (True, 16)
    """
    if options.lossless:
        return design_lossless(source, options, watch)
    if options.minimize == "cells":
        check_buildable(options.core_options())
    watch.begin("real-valued optimum")
    misses = []
    for prototype, length in _attempts(source, options):
        attempt = _Designer(prototype, length, options, watch)
        design = attempt.thesis() if options.method == "thesis" else attempt.fast()
        if design.meets_limits:
            return design
        misses.append(design)
        if watch.stopped():
            break
    return min(misses, key=lambda miss: max(miss.ratios.values()))


def _attempts(source: Source | None, options: QmfOptions) -> Iterator[tuple[Prototype, int]]:
    """A reference and a length; after a miss, others that the user has left open."""
    prototype = given_prototype(source, options) if source else designed_prototype(options)
    length = options.taps or len(prototype.taps)
    yield prototype, length
    if source or options.method == "thesis":
        return
    if options.taps is None:
        for longer in range(length + 2, min(length + _SPARE_TAPS, MOST_TAPS) + 1, 2):
            yield prototype, longer
    elif options.stopband_weight is None and options.attenuation is None:
        # These trade pass-band ripple for stop-band energy, and are easier to round.
        for weight in _HEAVIER_WEIGHTS:
            note = (
                f"Lighter weights gave no design, so the reference has --stopband-weight {weight}."
            )
            heavier = designed_prototype(replace(options, stopband_weight=weight))
            yield replace(heavier, notes=(note,)), length


class _Designer:
    def __init__(self, prototype: Prototype, taps: int, options: QmfOptions, watch: Watch) -> None:
        self.prototype, self.options, self.watch = prototype, options, watch
        self.requirement = QmfRequirement(tuple(prototype.taps.tolist()), options)
        _check_limits(self.requirement)
        self.target = Target.of(self.requirement)
        self.symmetry = Symmetry(taps)
        watch.expect_taps(taps)

    def thesis(self) -> Design:
        word, terms = self.options.fraction_bits or _THESIS_WORD, self.options.bits or 1
        half = self._resized(self.prototype.taps)
        values, scale = thesis_search(half, self.target, terms, word, self.options, self.watch)
        design = self._design(values, word, scale)
        advice = "Try --method fast, a smaller --weight, or more --bits."
        return design if design.meets_limits else _noted(design, advice)

    def fast(self) -> Design:
        options = self.options
        optima = real_optima(self._starts(), self.target, self.watch.stopped)
        if not optima:
            raise InputError(f"--taps {self.symmetry.taps} leaves no stop-band ripple; give more.")
        rng = np.random.default_rng(options.seed)
        search = QmfSearch(optima, options.scale, options.effort, rng, self.watch)
        found = self._least_error(search)
        if found.violation == 0 and options.minimize != "error":
            words = self._adder_words(search, found)
            finds = search.cheapest(found, Prices(), optima[:3], words, _ADDER_ROUNDS)
            if options.minimize == "cells":
                return self._fewest_cells(search, finds, words)
            found = finds[0]
        elif found.violation == 0 and options.fraction_bits is None:
            found = search.shortest_word(found)
        design = self._finished(found)
        if design.meets_limits:
            return design
        return self._reference_itself(search) or _noted(design, self._advice(search))

    def _least_error(self, search: QmfSearch) -> Found:
        """With the terms asked for; else with the fewest that do, or plenty where adders count."""
        options = self.options
        word = options.fraction_bits or search.fine_word
        if options.bits or options.minimize != "error" or not search.attainable:
            terms = options.bits or _PLENTY_OF_TERMS
            return search.least_error(terms, word, self._given_start(search, terms, word))
        # Plenty first, so that there is a design to give if time runs out.
        best = search.least_error(MOST_TERMS, word)
        for terms in range(1, max(term_count(int(value)) for value in best.point)):
            if best.violation or self.watch.stopped():
                break
            found = search.least_error(terms, word, self._given_start(search, terms, word))
            if found.violation == 0:
                return found
        return best

    def _fewest_cells(self, search: QmfSearch, finds: list[Found], words: list[int]) -> Design:
        """A second race, priced in cells. The fewest adders, first of `finds`, are to be beaten."""
        options, incumbent = self.options, self._finished(finds[0])
        # This may take as long as the first race, which is soon over for a short filter.
        taps = self.symmetry.taps
        search = replace(search, effort=search.effort * min(1, taps / 32) ** 1.5)
        hardware, optima = options.core_options(), list(search.optima[:2])
        prices = cell_prices(hardware, incumbent.coefficients)
        if options.taps is None:
            self.watch.begin("other lengths")
            optima += optima_of_other_lengths(search.optima[0], self.watch.stopped)
        finds = [repriced(found, prices) for found in finds]
        finds += search.cheapest(finds[0], prices, optima, words[:-1], _CELL_ROUNDS, "fewest cells")

        self.watch.begin("sizing the finalists")
        count = finalist_count(taps, _SIZING_EFFORT * search.effort)
        trimmed = partial(self._finished, trim=options.taps is None)
        area = cache(lambda core: core.area)  # equal cores are built once

        def cells(design: Design) -> int:
            return sum(area(design.core(**each)).cells for each in options.cores())

        best = smallest(finds[0], finds, lambda f: cells(trimmed(f)), count, self.watch.stopped)
        return min(trimmed(best), incumbent, key=cells)

    def _finished(self, found: Found, trim: bool = False) -> Design:
        word, unit = found.space.fraction_bits, found.space.assess(found.point[None])[1][0]
        half = np.trim_zeros(found.point, "b") if trim else found.point
        return self._design(half, word, self.options.scale or 1 / (unit * 2.0**word))

    def _adder_words(self, search: QmfSearch, found: Found) -> list[int]:
        shortest = search.shortest_word(found, thorough=False).space.fraction_bits
        longest = found.space.fraction_bits
        return sorted({min(max(shortest + more, SHORTEST_WORD), longest) for more in _ADDER_WORDS})

    def _resized(self, taps: Floats) -> Floats:
        """The half of `taps`, cut or padded with zeros to the design's length."""
        half = Symmetry(len(taps)).half(taps)[: self.symmetry.size]
        return np.append(half, np.zeros(self.symmetry.size - len(half)))

    def _starts(self) -> list[Floats]:
        """The reference; for another length or other limits, also Johnston designs like it."""
        starts = [self._resized(self.prototype.taps)]
        if self.symmetry.taps != len(self.prototype.taps) or self.options.limits:
            width = self.requirement.limits["transition_width"] / np.pi
            for share in (0.5, 0.45):
                taps = johnston_prototype(self.symmetry.taps, 0.5 + min(share * width, 0.45))
                starts.append(self.symmetry.half(taps))
        return starts

    def _reference_in_word(self, terms: int, word: int) -> tuple[Floats, float] | None:
        """The reference's own half and scale, if it is a design with these terms and word."""
        integers = self.prototype.as_integers()
        if integers is None:
            return None
        values, fraction_bits, scale = integers
        half = self._resized(values) * 2.0 ** (word - fraction_bits)
        fits = not (half % 1).any() and max(term_count(int(value)) for value in half) <= terms
        return (half, scale) if fits and self.options.scale in (None, scale) else None

    def _given_start(self, search: QmfSearch, terms: int, word: int) -> Found | None:
        own = self._reference_in_word(terms, word)
        space = QmfSpace(search.optima[0], terms, word, self.options.scale)
        return best_of(space, own[0][None]) if own else None

    def _reference_itself(self, search: QmfSearch) -> Design | None:
        """It sits exactly on its limits, which the search, with its margin, takes for a miss."""
        word = self.options.fraction_bits or search.fine_word
        own = self._reference_in_word(self.options.bits or MOST_TERMS, word)
        design = self._design(own[0], word, own[1]) if own else None
        if design is None or not design.meets_limits:
            return None
        return _noted(design, "Nothing better was found, so this is the reference itself.")

    def _design(self, half: Floats, word: int, scale: float) -> Design:
        if not (half.any() and 0 < scale < np.inf):
            raise InputError(
                f"--fraction-bits {word} is too short a word for this filter; give more."
            )
        if (asked := self.options.fraction_bits) is None:
            half, word = without_common_twos(half, word)
        else:
            half, word = half * 2 ** (asked - word), asked
        return Design(
            name=self.prototype.name or f"qmf{2 * len(half)}",
            coefficients=tuple(int(tap) for tap in Symmetry(2 * len(half)).unfold(half)),
            fraction_bits=word,
            scale=float(scale),
            notes=self.prototype.notes,
            requirement=self.requirement,
            source_arguments=self.prototype.source_arguments,
        )

    def _advice(self, search: QmfSearch) -> str:
        options, more_taps = self.options, f"more taps (--taps {self.symmetry.taps + 4})"
        if self.watch.cut_short:
            return "Give the search more time."
        if not search.attainable:
            return (
                "Not even real coefficients were found to meet these limits. "
                f"Try {more_taps}, or a looser --limit."
            )
        fixes = ["more --bits (leave it out to find the fewest that do)"] if options.bits else []
        if options.fraction_bits and options.fraction_bits < search.fine_word:
            fixes.append("a longer word (--fraction-bits)")
        if options.scale:
            fixes.append("a free scale")
        return f"Try {', '.join([*fixes, more_taps])}, a looser --limit, or more --effort."


def _noted(design: Design, note: str) -> Design:
    return replace(design, notes=(*design.notes, note))


def _check_limits(requirement: QmfRequirement) -> None:
    own = requirement.reference_metrics.by_name()
    for name, limit in requirement.limits.items():
        if limit < (1e-12 if name.endswith("ripple") else 1e-24):
            raise InputError(
                f"The limit on {name} is {limit:.2g}, which no design can be told from zero by. "
                f"Give a value for it, as in --limit {name}=1e-4."
            )
        text = requirement.options.limits.get(name, "x")
        if text[-1].isdigit() and limit >= 0.5 and own[name] < limit / 5:
            warnings.warn(
                f"--limit {name}={text} is a value, and far above the reference's "
                f"{own[name]:.3g}. For a ratio, write {text}x.",
                stacklevel=4,
            )
