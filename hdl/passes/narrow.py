"""Drops low bits inside a section, for as long as a bound on each output's error allows.

A node that *cuts* an operand from multiples of g to multiples of u adds an error that lies in an
interval of width u - g. That error reaches each output through a known gain, so the widths add up
to a bound for all inputs. The pass is greedy: the next bit to go is always the one that widens the
outputs' intervals least, for the cells that it saves.

The intervals are not centred on zero. `rounding_bias.py` sees to that afterwards.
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
    Node,
    Product,
    Register,
    Round,
    Select,
    Sum,
    Term,
)
from po2synth.hdl.flow.pruning import IntegratorInputs
from po2synth.hdl.flow.section import Section

_Gains = dict[tuple[int, int], float]
"""A figure for each of a period's output words, by its phase and its place in the beat."""

_NO_LIMIT = 1 << 16  # more bits than any wire has


@dataclass(frozen=True)
class _Cut:
    """A place where bits can be lost: node `reader` keeps only its own bits of `origin << shift`.

    With no `origin`, the value is a multiple of 2**shift. `gains` lead from here to the outputs.
    """

    reader: int
    origin: int | None
    shift: int
    gains: _Gains


def narrowed(section: Section, budgets: Sequence[float]) -> Section:
    """The section with fewer low bits. Each output word's error then lies in an interval that is
    no wider than the word's budget."""
    places = _CutFinder(section)
    lows = _GreedyNarrowing(section, places, budgets).run()
    return section.with_nodes(
        replace(node, low=lows[places.origin(index)]) for index, node in enumerate(section.nodes)
    )


class _CutFinder:
    """Walks back from the outputs, and lists the cuts with their gains."""

    def __init__(self, section: Section) -> None:
        self.section, self.ranges = section, analyse(section).ranges
        self._integrated = IntegratorInputs(section)
        self._pruning_gains: defaultdict[int, _Gains] = defaultdict(dict)
        self._never_cancelled: set[int] = set()
        self._found: list[tuple[int, Term | int, _Gains]] = []
        self._walk()
        self._readers = {reader for reader, _, _ in self._found}
        self.cuts = [
            _Cut(reader, self.origin(source.node), source.shift, gains)
            if isinstance(source, Term)
            else _Cut(reader, None, source, gains)
            for reader, source, gains in self._found
        ]

    def origin(self, index: int) -> int:
        """The node that decides this one's LSB. A register has that of its operand, and so has an
        integrator or a comb that must stay exact."""
        while isinstance(node := self.section.nodes[index], Register | Delay):
            index = node.operands[0].node
        is_exact = index in self._integrated.nodes and index not in self._readers
        if is_exact and not any(term.shift for term in node.operands):
            origins = {self.origin(term.node) for term in node.operands}
            return origins.pop() if len(origins) == 1 else index
        return index

    def _walk(self) -> None:
        section = self.section
        gains: defaultdict[int, dict[int, _Gains]] = defaultdict(dict)
        for word, term in enumerate(section.outputs):
            for phase in section.schedule.emits:
                gains[term.node].setdefault(phase, {})[phase, word] = 2.0**term.shift
        must_stay_exact: set[int] = set()
        for index, node in reversed(list(enumerate(section.nodes))):
            by_phase = gains.pop(index, {})
            if self.ranges[index] and self._integrated.is_exit(index, self.ranges):
                self._trace_through_integrators(index, by_phase)
            if index in self._integrated.nodes:
                if _can_prune(node) and index not in self._never_cancelled:
                    self._found.append((index, node.operands[0], self._pruning_gains[index]))
            elif index in must_stay_exact or _needs_exact_operands(node):
                must_stay_exact.update(term.node for term in node.operands)
                if isinstance(node, Accumulate) and index not in must_stay_exact:
                    whole: _Gains = {}
                    for each in by_phase.values():
                        _add_gains(whole, each, 1)
                    self._found.append((index, node.unit, whole))
            else:
                self._pass_to_operands(index, by_phase, gains)

    def _pass_to_operands(
        self, index: int, by_phase: dict[int, _Gains], gains: dict[int, dict[int, _Gains]]
    ) -> None:
        node = self.section.nodes[index]
        by_operand: defaultdict[Term, _Gains] = defaultdict(dict)
        for phase, each in by_phase.items():
            factor = abs(node.factor(phase)) if isinstance(node, Product) else 1
            for term, read_phase, _ in node.reads(phase):
                _add_gains(by_operand[term], each, 1)
                _add_gains(gains[term.node].setdefault(read_phase, {}), each, factor << term.shift)
        if isinstance(node, Sum | Select) or _truncates(node):
            self._found += [(index, term, each) for term, each in by_operand.items()]

    def _trace_through_integrators(self, exit_node: int, by_phase: dict[int, _Gains]) -> None:
        for phase, onward in by_phase.items():
            for index, gain in self._integrated.gains_to(exit_node, phase).items():
                if gain is None:
                    self._never_cancelled.add(index)
                else:
                    _add_gains(self._pruning_gains[index], onward, gain.magnitude)


def _truncates(node: Node) -> bool:
    return isinstance(node, Round) and node.rounding == "truncate"


def _can_prune(node: Node) -> bool:
    return isinstance(node, Integrate) or _truncates(node)


def _needs_exact_operands(node: Node) -> bool:
    """An accumulator's adder has a fixed LSB, and a halved sum must be even."""
    return isinstance(node, Accumulate) or (isinstance(node, Sum) and node.right_shift > 0)


class _GreedyNarrowing:
    """Raises the LSB of one node at a time, cheapest first, until no budget has room for more."""

    def __init__(self, section: Section, places: _CutFinder, budgets: Sequence[float]) -> None:
        self.budgets = budgets
        self.lows = [node.low for node in section.nodes]
        self.spent: defaultdict[tuple[int, int], float] = defaultdict(float)
        self.cuts_at: defaultdict[int, list[_Cut]] = defaultdict(list)
        self.highest_low: dict[int, int] = {}
        for cut in places.cuts:
            bounds = places.ranges[cut.reader]
            self.highest_low[cut.reader] = bounds.width - 2 if bounds else _NO_LIMIT
            self.cuts_at[cut.reader].append(cut)
            if cut.origin is not None:
                self.cuts_at[cut.origin].append(cut)
        self.cells_a_bit: Counter[int] = Counter()
        for index, node in enumerate(section.nodes):
            stored = node.length if isinstance(node, Delay) else isinstance(node, Register)
            self.cells_a_bit[places.origin(index)] += stored

    def run(self) -> list[int]:
        """Each node's new `low`."""
        queue = [(self._price(index), index) for index in self.highest_low]
        heapq.heapify(queue)
        while queue:
            price, index = heapq.heappop(queue)
            if self.lows[index] >= self.highest_low[index]:
                continue
            extra = self._extra_error(index)
            if price != self._price(index, extra) or not self._affords(extra):
                continue
            self.lows[index] += 1
            for output, error in extra.items():
                self.spent[output] += error
            touched = {end for cut in self.cuts_at[index] for end in (cut.reader, cut.origin)}
            for other in sorted(
                end for end in touched if end is not None and end in self.highest_low
            ):
                heapq.heappush(queue, (self._price(other), other))
        return self.lows

    def _affords(self, extra: _Gains) -> bool:
        return all(self.spent[at] + error <= self.budgets[at[1]] for at, error in extra.items())

    def _price(self, index: int, extra: _Gains | None = None) -> float:
        """The share of the budgets that the node's next bit takes, for each cell that it saves."""
        errors = self._extra_error(index) if extra is None else extra
        share = sum(error / self.budgets[word] for (_, word), error in errors.items())
        return share / max(self.cells_a_bit[index], 1)

    def _extra_error(self, index: int) -> _Gains:
        """How much each output's interval widens if this node drops one more bit."""
        extra: _Gains = defaultdict(float)
        for cut in self.cuts_at[index]:
            before = self._width(cut)
            self.lows[index] += 1
            change = self._width(cut) - before
            self.lows[index] -= 1
            if change:
                _add_gains(extra, cut.gains, change)
        return extra

    def _width(self, cut: _Cut) -> int:
        given = cut.shift + (0 if cut.origin is None else self.lows[cut.origin])
        return max((1 << self.lows[cut.reader]) - (1 << given), 0)


def _add_gains(total: _Gains, gains: _Gains, factor: float) -> None:
    for output, gain in gains.items():
        total[output] = total.get(output, 0) + gain * factor
