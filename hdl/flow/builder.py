"""Builds a section's graph node by node. Clocks and widths are left to the passes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from po2synth.base.digits import csd_terms
from po2synth.hdl.flow.nodes import (
    Align,
    Constant,
    Delay,
    HistoryRead,
    Input,
    Limit,
    Node,
    Phases,
    Register,
    Select,
    Sum,
    Term,
)
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.flow.section import Section, WordFormat
from po2synth.hdl.spec.transfer import Mix

Words = Sequence[Term | None]
"""The words of a beat. None stands for a word that is always zero."""


class Builder:
    """Collects the nodes of one section. Each method that adds nodes returns a `Term`.

    Signs and shifts stay in the terms for as long as they can, since they cost nothing there.
    """

    def __init__(
        self, title: str, schedule: Schedule, input_words: Sequence[WordFormat], bands: int = 1
    ):
        self.title, self.schedule, self.input_words, self.bands = (
            title,
            schedule,
            tuple(input_words),
            bands,
        )
        self.nodes: list[Node] = []
        self._known: dict[tuple[object, ...], int] = {}
        self._names: Counter[str] = Counter()

    def section(self, outputs: Words) -> Section:
        """The finished section, whose output beat has these words."""
        zeros = (0,) * self.schedule.period
        terms = tuple(
            self.positive(term) if term else self.add(Constant(name="zero", values=zeros))
            for term in outputs
        )
        return Section(
            self.title, self.schedule, self.input_words, tuple(self.nodes), terms, self.bands
        )

    def add(self, node: Node) -> Term:
        """Append a node, unless an equal one is there. It starts with the `low` of its operands."""
        key = (type(node), *(value for name, value in vars(node).items() if name != "name"))
        if key not in self._known:
            if node.operands and not node.low and not isinstance(node, Limit):
                right_shift = node.right_shift if isinstance(node, Sum) else 0
                if (low := min(map(self.low_of, node.operands)) - right_shift) > 0:
                    node = replace(node, low=low)
            self._names[node.name] += 1
            if (uses := self._names[node.name]) > 1:
                node = replace(node, name=f"{node.name}_v{uses}")
            self._known[key] = len(self.nodes)
            self.nodes.append(node)
        return Term(self._known[key])

    def low_of(self, term: Term) -> int:
        return self.nodes[term.node].low + term.shift

    def name_of(self, term: Term) -> str:
        return self.nodes[term.node].name

    def input(self, word: int) -> Term:
        """A word of the slot's beat: as it comes, or from memory if the slots are batched."""
        name, low = f"in{word}", self.input_words[word].low
        if not self.schedule.batched:
            return self.add(Input(name=name, word=word, low=low))
        positions = tuple(beat * len(self.input_words) + word for beat in self.schedule.beat_of)
        return self.add(HistoryRead(name=name, positions=positions, low=low))

    def sum(self, name: str, words: Iterable[Term | None]) -> Term | None:
        """Like `total`, for words that may be None. It is None if all of them are."""
        terms = [term for term in words if term]
        return self.total(name, terms) if terms else None

    def total(
        self, name: str, terms: Sequence[Term], right_shift: int = 0, shared: bool = False
    ) -> Term:
        """`sum(terms) / 2**right_shift`, which must be a whole number.

        The term that it returns has a negative sign only if all of `terms` do.
        """
        if len(terms) == 1:
            return terms[0]
        common = min(term.shift for term in terms)
        sign = max(term.sign for term in terms)
        operands = tuple(term.scaled(sign, -common) for term in terms)
        left = max(right_shift - common, 0)
        node = Sum(name=name, operands=operands, right_shift=left, shared=shared)
        return self.add(node).scaled(sign, max(common - right_shift, 0))

    def times(self, name: str, term: Term, constant: int) -> Term:
        """`term * constant`. A constant of n signed digits takes n - 1 adders."""
        digits = csd_terms(constant)
        if len(digits) == 1:
            return term.scaled(*digits[0])
        upper = sum(sign << shift for sign, shift in digits[: len(digits) // 2])
        halves = (
            self.times(f"{name}_hi", term, upper),
            self.times(f"{name}_lo", term, constant - upper),
        )
        return self.total(name, halves)

    def mixed(self, name: str, words: Words, mix: Mix | None) -> Words:
        """The weighted sums of `words` that `mix` lists; with no mix, the words themselves."""

        def weighted(word: int, weight: int) -> Term | None:
            term = words[word]
            if term is None:
                return None
            return self.times(f"{name}_weighted", term, abs(weight)).scaled(1 if weight > 0 else -1)

        if mix is None:
            return words
        return [
            self.sum(f"{name}{index}", [weighted(*each) for each in row.items()])
            for index, row in enumerate(mix)
        ]

    def positive(self, term: Term) -> Term:
        """The same value as a term with a positive sign. Only this method adds a negator."""
        if term.sign > 0:
            return term
        negator = Sum(name=f"minus_{self.name_of(term)}", operands=(Term(term.node, 0, -1),))
        return self.add(negator).scaled(1, term.shift)

    def select(self, name: str, choices: dict[int, Term | None]) -> Term | None:
        """A multiplexer that gives `choices[phase]`. Phases that are left out are don't-cares."""
        if len(set(choices.values())) == 1:
            return next(iter(choices.values()))
        chosen = {phase: term and self.positive(term) for phase, term in choices.items()}
        terms = list(dict.fromkeys(term for term in chosen.values() if term))
        places = {term: index for index, term in enumerate(terms)}
        common = min(term.shift for term in terms)
        picks = (chosen.get(phase, terms[0]) for phase in range(self.schedule.period))
        node = Select(
            name=name,
            operands=tuple(term.scaled(1, -common) for term in terms),
            choices=tuple(None if pick is None else places[pick] for pick in picks),
        )
        return self.add(node).scaled(1, common)

    def delay(
        self, name: str, term: Term, phases: Phases, length: int = 1, is_state: bool = True
    ) -> Term:
        if length == 0:
            return term
        wire = (Term(term.node),)
        node = Delay(name=name, operands=wire, phases=phases, length=length, is_state=is_state)
        return self.add(node).scaled(term.sign, term.shift)

    def register(self, name: str, term: Term, phases: Phases | None = None) -> Term:
        if phases is not None and len(phases) == self.schedule.period:
            phases = None
        node = Register(name=name, operands=(Term(term.node),), phases=phases)
        return self.add(node).scaled(term.sign, term.shift)

    def align(self, term: Term) -> Term:
        node = Align(name=self.name_of(term), operands=(Term(term.node),))
        return self.add(node).scaled(term.sign, term.shift)
