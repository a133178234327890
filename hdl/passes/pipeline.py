"""Splits sums into two-input adders, and puts in the registers that keep paths short.

A node's depth is the number of adders in series between it and the registers before it. A node
that would be deeper than the limit goes in the next stage, behind new registers.
"""

from __future__ import annotations

import heapq
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count

from po2synth.hdl.flow.analysis import analyse
from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import (
    Accumulate,
    Align,
    Delay,
    Digit,
    HistoryRead,
    Input,
    Integrate,
    Limit,
    Node,
    Product,
    Register,
    Round,
    Sum,
    Term,
)
from po2synth.hdl.flow.section import Section
from po2synth.hdl.spec.pipelining import Pipelining
from po2synth.hdl.spec.ranges import ZERO, Range


def pipelined(section: Section, pipelining: Pipelining, *, at_port: bool = False) -> Section:
    """The same section, with its sums split into single adders and pipeline registers put in.

    A section `at_port` is the core's first. All the logic before its first register stays in one
    clock, unless the pipelining `isolates`.

    A graph with `Align` nodes is placed twice: once to find the stage in which all its products can
    be ready, and then with that stage fixed.
    """
    limit, at_port = pipelining.adders_per_stage, at_port and not pipelining.isolates
    earliest = _Pipeliner(section, pipelining, at_port)
    if limit is None or not any(isinstance(node, Align) for node in section.nodes):
        return earliest.run()
    return _Pipeliner(section, pipelining, at_port, *earliest.alignment()).run()


class _Pipeliner:
    """Copies the graph `old` to `new`, with each node in the earliest stage that it fits in.

    Every `Align` is delayed to `aligned_stage`. `not_before` gives the earliest stage for each
    adder of the multiplier block, by its old index.

    Attributes
    ----------
    placed
        For each old node, its term in the new graph.
    depths
        For each new node, the adders in series since the last register.
    later
        For each new node that has one, the register that holds it a stage later.
    """

    def __init__(
        self,
        section: Section,
        pipelining: Pipelining,
        at_port: bool,
        aligned_stage: int = 0,
        not_before: dict[int, int] | None = None,
    ) -> None:
        self.old, self.pipelining, self.at_port = section, pipelining, at_port
        self.limit = pipelining.adders_per_stage
        self.aligned_stage, self.not_before = aligned_stage, not_before or {}
        self.new = Builder(section.title, section.schedule, section.input_words, section.bands)
        self.placed: dict[int, Term] = {}
        self.depths: dict[int, int] = {}
        self.later: dict[int, int] = {}

    def run(self) -> Section:
        for index in range(len(self.old.nodes)):
            self._place(index)
        outputs = [self._moved(term) for term in self.old.outputs]
        stage = max(1, *map(self._registered_stage, outputs))
        return self.new.section([self._delayed(term, stage) for term in outputs])

    def alignment(self) -> tuple[int, dict[int, int]]:
        """Returns `aligned_stage` and `not_before`, for the second placement.

        The multiplier block's adders go as late as they can. Registers then hold their operands,
        which are fewer and narrower than their results.
        """
        nodes, past_alignment = self.old.nodes, set()
        for index, node in enumerate(nodes):
            if isinstance(node, Align) or any(
                term.node in past_alignment for term in node.operands
            ):
                past_alignment.add(index)
            else:
                self._place(index)
        arrivals = [self._moved(node.operands[0]) for node in nodes if isinstance(node, Align)]
        aligned_stage = max(map(self._registered_stage, arrivals))
        followers: Counter[int] = Counter()
        for index in reversed(range(len(nodes))):
            if isinstance(adder := nodes[index], Sum) and index not in past_alignment:
                own = followers[index] + self._tree_depth(len(adder.operands))
                for term in adder.operands:
                    followers[term.node] = max(followers[term.node], own)
        shared = (at for at, node in enumerate(nodes) if isinstance(node, Sum) and node.shared)
        return aligned_stage, {
            at: aligned_stage - 1 - followers[at] // (self.limit or 1) for at in shared
        }

    def _tree_depth(self, inputs: int) -> int:
        return next(depth for depth in count() if self.pipelining.inputs_per_adder**depth >= inputs)

    def _place(self, index: int) -> None:
        node = self.old.nodes[index]
        if not self.old.live[index]:
            return
        terms = [self._moved(term) for term in node.operands]
        if isinstance(node, Align):
            self.placed[index] = self._delayed(terms[0], self.aligned_stage)
        elif isinstance(node, Sum) and len(terms) > 2:
            ranges = [self._ranges[each.node] * (each.sign << each.shift) for each in node.operands]
            self.placed[index] = self._tree(node, terms, ranges, self.not_before.get(index, 0))
        else:
            self.placed[index] = self._add(node, terms, self.not_before.get(index, 0))

    @cached_property
    def _ranges(self) -> list[Range]:
        return [bounds or ZERO for bounds in analyse(self.old).ranges]

    def _tree(
        self, node: Sum, terms: Sequence[Term], ranges: Sequence[Range], not_before: int
    ) -> Term:
        """Splits a sum into a tree of adders. The earliest, then narrowest, terms join first."""
        order = count()

        def entry(term: Term, bounds: Range) -> tuple[int, int, int, int, Term, Range]:
            return (
                self._stage(term),
                self.depths[term.node],
                bounds.width,
                next(order),
                term,
                bounds,
            )

        heap = sorted(map(entry, terms, ranges))
        for index in count():
            # An even number of inputs takes one two-input adder, which is cheapest among the first.
            size = 3 if self.pipelining.inputs_per_adder == 3 and len(heap) % 2 else 2
            *_, joined, bounds = zip(*(heapq.heappop(heap) for _ in range(size)), strict=True)
            is_whole = size == len(terms)
            adder = (
                Sum(name=node.name, shared=node.shared)
                if is_whole
                else Sum(name=f"{node.name}_{index}")
            )
            total = self._joined(adder, joined, not_before if is_whole else 0)
            if not heap:
                break
            heapq.heappush(heap, entry(total, sum(bounds, ZERO)))
        return total

    def _joined(self, adder: Sum, terms: Sequence[Term], not_before: int) -> Term:
        """Two terms, or three in two adders that share a stage and count as one."""
        if len(terms) == 3:
            not_before = max(not_before, *(self._earliest(term, 1) for term in terms))
            inner = self._joined(replace(adder, name=f"{adder.name}_part"), terms[:2], not_before)
            self.depths[inner.node] -= 1
            terms = [inner, terms[2]]
        sign, shift = max(term.sign for term in terms), min(term.shift for term in terms)
        pair = [term.scaled(sign, -shift) for term in terms]
        return self._add(adder, pair, not_before).scaled(sign, shift)

    def _earliest(self, term: Term, cost: int) -> int:
        """The first stage with time for a reader of `term` that is `cost` adders deep."""
        stage = self._stage(term)
        is_full = self.depths[term.node] == self.limit and not (self.at_port and stage == 0)
        return stage + (is_full and cost > 0)

    def _add(self, node: Node, terms: Sequence[Term], not_before: int = 0) -> Term:
        """Adds a node in the first stage that it fits in, and delays its operands to that stage."""
        cost = _depth(node)
        wants_registers = self.limit is not None and isinstance(node, Accumulate | Integrate)

        def earliest(term: Term) -> int:
            return self._registered_stage(term) if wants_registers else self._earliest(term, cost)

        stage = max([not_before, *map(earliest, terms)])
        operands = tuple(self._delayed(term, stage) for term in terms)
        placed = self.new.add(replace(node, operands=operands, stage=stage + node.clocks))
        if isinstance(node, HistoryRead) or (isinstance(node, Digit) and self.pipelining.isolates):
            self.depths[placed.node] = self.limit or 1  # a memory's output comes late in the clock
        elif node.clocks or isinstance(node, Delay):
            self.depths[placed.node] = 0
        else:
            self.depths[placed.node] = cost + max(
                (self.depths[t.node] for t in operands), default=0
            )
        return placed

    def _delayed(self, term: Term, stage: int) -> Term:
        """`term` in `stage`, through pipeline registers that all its readers share."""
        while (now := self._stage(term)) < stage:
            if term.node not in self.later:
                name = re.sub(r"_s\d+$", "", self.new.name_of(term))
                register = Register(name=f"{name}_s{now + 1}")
                self.later[term.node] = self._add(register, [Term(term.node)]).node
            term = term._replace(node=self.later[term.node])
        return term

    def _moved(self, term: Term) -> Term:
        """A term of the old graph, as a term of the new one."""
        return self.placed[term.node].scaled(term.sign, term.shift)

    def _stage(self, term: Term) -> int:
        return self.new.nodes[term.node].stage

    def _registered_stage(self, term: Term) -> int:
        """The first stage in which `term` can come straight from a register."""
        return self._stage(term) + (self.depths[term.node] > 0)


def _depth(node: Node) -> int:
    """A node's combinational delay, counted in adders."""
    match node:
        case (
            Round(rounding="truncate") | Limit(overflow="wrap") | Product(is_bipolar=True) | Delay()
        ):
            return 0
    return int(not (node.clocks or isinstance(node, Input)))
