"""Drops low bits inside a section, node by node, for as long as a bound on the error allows.

Cutting an operand from multiples of g to multiples of u errs by an interval of width u - g, which
reaches each output through a known gain. The bit that widens the outputs' intervals least, for the
cells that it saves, always goes next. One constant in the last rounding then centres each interval.
"""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from po2synth.hdl.flow.analysis import analyse
from po2synth.hdl.flow.nodes import (
    Accumulate,
    Delay,
    Integrate,
    Limit,
    Product,
    Register,
    Round,
    Select,
    Sum,
    Term,
)
from po2synth.hdl.flow.section import Section
from po2synth.hdl.spec.ranges import Range

_Gains = dict[tuple[int, int], float]
"""By output: its phase and its word."""

_MEAN_SLACK = 16  # the bias may miss the centre by a step over this, to have fewer bits


@dataclass(frozen=True)
class _Cut:
    """`reader` cuts the value of `origin`, shifted, to its own low bit."""

    reader: int
    origin: int | None
    shift: int
    gains: _Gains


def narrowed(section: Section, budgets: Sequence[float]) -> Section:
    """Each output word's error then lies in an interval no wider than its budget."""
    narrower = _Narrower(section, budgets)
    narrower.run()
    lows = (narrower.lows[narrower.origin(index)] for index in range(len(section.nodes)))
    return section.with_nodes(map(lambda node, low: replace(node, low=low), section.nodes, lows))


def centred(section: Section, errors: Sequence[Range]) -> Section:
    """With the bias of each output word's rounding, given the word's `errors` without one."""
    nodes = list(section.nodes)
    for term, error in zip(section.outputs, errors, strict=True):
        index = term.node
        while isinstance(nodes[index], Register | Limit):
            index = nodes[index].operands[0].node
        if isinstance(node := nodes[index], Round):
            (source,) = node.operands
            grain = min(nodes[source.node].low + source.shift, node.low)
            nodes[index] = replace(node, bias=_bias(error, grain, node.low))
    return section.with_nodes(nodes)


def _bias(error: Range, grain: int, low: int) -> int:
    """The constant of fewest bits that keeps the error under a step, with its middle near zero."""
    step, centre = 1 << low, -(error.min + error.max) // 2
    bias = 0
    for bits in range(low, grain - 1, -1):
        bias = min(max((2 * centre + (1 << bits)) >> bits + 1 << bits, 0), step - (1 << bits))
        is_near = abs(bias - centre) * _MEAN_SLACK <= step
        if is_near and -step < error.min + bias and error.max + bias < step:
            break
    return bias


class _Narrower:
    def __init__(self, section: Section, budgets: Sequence[float]) -> None:
        self.section, self.budgets = section, budgets
        self.lows = [node.low for node in section.nodes]
        self.spent: defaultdict[tuple[int, int], float] = defaultdict(float)
        self.cuts_at: defaultdict[int, list[_Cut]] = defaultdict(list)
        self.savings: Counter[int] = Counter()
        ranges = analyse(section).ranges
        self.highest = {
            index: bounds.width - 2 if (bounds := ranges[index]) else 1 << 16
            for index in self._find_cuts()
        }
        for index, node in enumerate(section.nodes):
            stored = node.length if isinstance(node, Delay) else isinstance(node, Register)
            self.savings[self.origin(index)] += stored

    def run(self) -> None:
        queue = [(self._price(index), index) for index in self.highest]
        heapq.heapify(queue)
        while queue:
            price, index = heapq.heappop(queue)
            if self.lows[index] >= self.highest[index]:
                continue
            extra = self._extra(index)
            if price != self._price(index, extra) or not self._affords(extra):
                continue
            self.lows[index] += 1
            for output, error in extra.items():
                self.spent[output] += error
            touched = {end for cut in self.cuts_at[index] for end in (cut.reader, cut.origin)}
            for other in sorted(end for end in touched if end is not None and end in self.highest):
                heapq.heappush(queue, (self._price(other), other))

    def _affords(self, extra: _Gains) -> bool:
        return all(self.spent[at] + error <= self.budgets[at[1]] for at, error in extra.items())

    def _price(self, index: int, extra: _Gains | None = None) -> float:
        errors = self._extra(index) if extra is None else extra
        share = sum(error / self.budgets[word] for (_, word), error in errors.items())
        return share / max(self.savings[index], 1)

    def _extra(self, index: int) -> _Gains:
        """What each output's interval gains if this node drops one more bit."""
        extra: _Gains = defaultdict(float)
        for cut in self.cuts_at[index]:
            before = self._width(cut)
            self.lows[index] += 1
            change = self._width(cut) - before
            self.lows[index] -= 1
            if change:
                for output, gain in cut.gains.items():
                    extra[output] += change * gain
        return extra

    def _width(self, cut: _Cut) -> int:
        grain = cut.shift + (0 if cut.origin is None else self.lows[cut.origin])
        return max((1 << self.lows[cut.reader]) - (1 << grain), 0)

    def origin(self, index: int) -> int:
        while isinstance(node := self.section.nodes[index], Register | Delay):
            index = node.operands[0].node
        return index

    def _find_cuts(self) -> list[int]:
        """Walks back from the outputs with each node's gains, and returns those that may cut."""
        section = self.section
        gains: defaultdict[int, dict[int, _Gains]] = defaultdict(dict)
        for word, term in enumerate(section.outputs):
            for phase in section.schedule.emits:
                gains[term.node].setdefault(phase, {})[phase, word] = 2.0**term.shift
        cutting: list[int] = []
        must_stay_exact: set[int] = set()
        for index, node in reversed(list(enumerate(section.nodes))):
            own = gains.pop(index, {})
            # Errors would pile up in a running sum, and make a halving inexact.
            halves = isinstance(node, Sum) and node.right_shift
            is_closed = halves or isinstance(node, Accumulate | Integrate)
            if is_closed or index in must_stay_exact:
                must_stay_exact.update(term.node for term in node.operands)
                if isinstance(node, Accumulate) and index not in must_stay_exact:
                    whole: _Gains = {}
                    for each in own.values():
                        _gather(whole, each, 1)
                    self.cuts_at[index].append(_Cut(index, None, node.unit, whole))
                    cutting.append(index)
                continue
            by_operand: defaultdict[Term, _Gains] = defaultdict(dict)
            for phase, each in own.items():
                factor = abs(node.factor(phase)) if isinstance(node, Product) else 1
                for term, read_phase, _ in node.reads(phase):
                    _gather(by_operand[term], each, 1)
                    into = gains[term.node].setdefault(read_phase, {})
                    _gather(into, each, factor << term.shift)
            if isinstance(node, Sum | Select):
                cutting.append(index)
                for term, each in by_operand.items():
                    cut = _Cut(index, origin := self.origin(term.node), term.shift, each)
                    self.cuts_at[index].append(cut)
                    self.cuts_at[origin].append(cut)
        return cutting


def _gather(total: _Gains, gains: _Gains, factor: float) -> None:
    for output, gain in gains.items():
        total[output] = total.get(output, 0) + gain * factor
