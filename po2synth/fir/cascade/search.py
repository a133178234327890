"""The race of layouts: many are sketched, and the best few are designed with care."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from po2synth.fir.cascade.builder import Builder, Split
from po2synth.fir.cascade.layouts import DROOP, Layout
from po2synth.fir.cascade.parts import Parts
from po2synth.fir.goal import Goal
from po2synth.fir.search import FirSearch

_SKETCHES = 16
_SPARE_SKETCHES = 24  # that are tried only while there is no design
_SPLITS = (Split(DROOP, 5.0), Split(0.15), Split(0.6))
_UNAIDED_SHARE = 0.6  # of the pass-band ripple, for early stages whose droop can't be undone
_ROUNDS = ((4, 0.1), (1, 0.6))  # how many cascades go on, and at what share of the effort
_POLISH = 0.2  # of the effort
_LEAST_CARE = 0.02  # an effort below which a sketch is as good


class Entry(NamedTuple):
    price: float
    parts: Parts
    layout: Layout
    split: Split


def race_of_layouts(
    goal: Goal,
    layouts: Sequence[Layout],
    search: FirSearch,
    most_stages: int,
    price: Callable[[Parts], float],
    earlier: Sequence[Entry] = (),
) -> list[Entry]:
    """Every cascade that was built, the cheapest first. The `layouts` come best first too."""
    watch, share = search.watch, min(math.sqrt(search.effort), 4)
    report, search = search.report, search.quiet()
    entries: list[Entry] = []

    def enter(parts: Parts | None, layout: Layout, split: Split) -> bool:
        if parts is None or not math.isfinite(cost := price(parts)):
            return False
        entries.append(Entry(cost, parts, layout, split))
        report(0, cost)
        return True

    def leading(count: int) -> list[Entry]:
        best: dict[Layout, Entry] = {}
        for entry in sorted(entries, key=lambda entry: entry.price):
            best.setdefault(entry.layout, entry)
        return [] if watch.stopped() else list(best.values())[: math.ceil(count * share)]

    def builder(share_of_effort: float) -> Builder:
        effort = search.effort * share_of_effort
        if effort < _LEAST_CARE:
            return sketcher
        return Builder(goal, replace(search, effort=effort), most_stages, price)

    for _, parts, layout, split in earlier:
        enter(parts, layout, split)
    sketcher = Builder(goal, search.sketching(), most_stages, price)
    ripple = min(band.ripple / band.gain for band in goal.bands if band.gain)
    unaided = Split(_UNAIDED_SHARE * min(ripple, DROOP))
    count = math.ceil(_SKETCHES * share)
    for number, layout in enumerate(layouts[: count + _SPARE_SKETCHES]):
        if entries and (number >= count or watch.stopped()):
            break
        watch.begin(f"sketching cascade {number + 1}")
        if not enter(sketcher.build(layout, Split()), layout, Split()):
            enter(sketcher.build(layout, unaided), layout, unaided)

    watch.begin("splitting the spec among the stages")
    for entry in leading(_ROUNDS[0][0]):
        for split in (*_SPLITS, unaided)[: math.ceil(4 * share)]:
            if split != entry.split and not watch.stopped():
                enter(sketcher.build(entry.layout, split), entry.layout, split)

    for count, effort in _ROUNDS:
        careful = builder(effort)
        for _, parts, layout, split in leading(count):
            rebuilt = careful.build(layout, split)
            enter(rebuilt if rebuilt and price(rebuilt) <= price(parts) else parts, layout, split)
    for _, parts, layout, split in leading(1):
        enter(builder(_POLISH).improved(parts), layout, split)
    return sorted(entries, key=lambda entry: entry.price)
