"""The error of a pruned CIC filter: one that drops low bits on the way into its integrators.

The analysis carries most errors forward as ranges. That fails at an integrator, where the
range would grow without end, although the combs that follow cancel all but a finite part. So
these errors are traced backwards instead, from the node at which the cancelling is complete:

    x -> cut -> integrator -> cut -> integrator -> comb -> comb -> exit
          |                    '-- reaches the exit through h2 = one integrator, two combs
          '-- reaches it through h1 = two integrators, two combs

A cut adds an error between -e and 0 in each slot. At the exit, that gives at worst -e times the sum
of h's positive weights, or of its negative ones. Hogenauer (1981) bounds the variance in this way.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.flow.nodes import Integrate, Product, Sum
from po2synth.hdl.flow.section import Section
from po2synth.hdl.spec.ranges import ZERO, Range


class ErrorGain(NamedTuple):
    """The sums of an impulse response's positive weights, and of its negative ones."""

    positive: int
    negative: int

    @property
    def magnitude(self) -> int:
        return self.positive - self.negative


class IntegratorInputs:
    """The part of a section whose errors pass through an integrator.

    `feeders` are the nodes whose values reach an integrator. `nodes` adds the integrators.
    """

    def __init__(self, section: Section) -> None:
        self._section = section
        self.nodes: set[int] = set()
        self.feeders: set[int] = set()
        for index, node in reversed(list(enumerate(section.nodes))):
            if isinstance(node, Integrate) or index in self.feeders:
                self.nodes.add(index)
                self.feeders.update(term.node for term in node.operands)
        self._cuts = list(self._find_cuts())

    @property
    def is_pruned(self) -> bool:
        return bool(self._cuts)

    def is_exit(self, index: int, ranges: Sequence[Range | None]) -> bool:
        """Whether this node is an exit, from which errors can be carried forward as ranges again.

        That also needs its own value to be bounded, which the caller tests. `ranges` has None for
        each earlier node whose value is unbounded.
        """
        sources = (term.node for term in self._section.nodes[index].operands)
        is_first = any(source in self.feeders or ranges[source] is None for source in sources)
        return is_first and index not in self.feeders

    def error_at(self, index: int, phase: int) -> Range | None:
        """What all the cuts add to a node's value in one phase; None if that has no bound."""
        gains, total = self.gains_to(index, phase), ZERO
        for reader, error in self._cuts:
            if (gain := gains[reader]) is None:
                return None
            total += error * gain.positive + error * gain.negative
        return total

    def gains_to(self, index: int, phase: int) -> dict[int, ErrorGain | None]:
        """For each of `nodes`, the gain from an error in what it sums to the value of `index`.

        It is None where the impulse response never ends. Past all the delays, a response is a
        polynomial whose degree is under the number of integrators. So if it is zero for that
        many periods there, it stays zero.
        """
        section = self._section
        order = sum(isinstance(node, Integrate) for node in section.nodes)
        delays = sum(
            max((read.ago for at in live for read in node.reads(at)), default=0)
            for node, live in zip(section.nodes, section.live, strict=True)
        )
        responses = _impulse_responses(section, index, phase, delays + 1 + order)
        gains: dict[int, ErrorGain | None] = dict.fromkeys(self.nodes, ErrorGain(0, 0))
        for at in self.nodes & responses.keys():
            weights = responses[at]
            gain = ErrorGain(int(weights[weights > 0].sum()), int(weights[weights < 0].sum()))
            gains[at] = None if weights[-order:].any() else gain
        return gains

    def _find_cuts(self) -> Iterator[tuple[int, Range]]:
        """Each node that drops bits of an operand, and the error that this adds to its sum."""
        nodes = self._section.nodes
        for index in sorted(self.nodes):
            for term in nodes[index].operands:
                kept, given = nodes[index].cut, nodes[term.node].low + term.shift
                if kept > given:
                    yield index, Range((1 << given) - (1 << kept), 0) * term.sign


def _impulse_responses(
    section: Section, target: int, phase: int, periods: int
) -> dict[int, NDArray[Any]]:
    """The weight of each node's sum in the target's value: a row for each period back in time,
    and a column for each phase."""

    def silence() -> NDArray[Any]:
        return np.zeros((periods, section.schedule.period), dtype=object)

    responses = {target: silence()}
    responses[target][0, phase] = 1
    for index in range(target, -1, -1):
        if index not in responses:
            continue
        node, weights = section.nodes[index], responses[index]
        assert not (isinstance(node, Sum) and node.right_shift), "only exact values are halved"
        if isinstance(node, Integrate):
            newest_first = weights[:, ::-1]
            weights = responses[index] = newest_first.cumsum().reshape(weights.shape)[:, ::-1]
        for own in np.flatnonzero(weights.astype(bool).any(axis=0)).tolist():
            factor = node.factor(own) if isinstance(node, Product) else 1
            for term, source_phase, ago in node.reads(own):
                if term.node not in responses:
                    responses[term.node] = silence()
                scaled = weights[: periods - ago, own] * (factor * term.sign << term.shift)
                responses[term.node][ago:, source_phase] += scaled
    return responses
