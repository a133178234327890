"""Centres the error of faithful rounding, with one constant that is added before the last cut.

Dropping low bits rounds down, so the errors lie mostly below zero. A *bias* of about half an LSB
moves them into (-1, 1) LSB. Added at the output, it takes an adder as wide as the output. So it
goes where it is free, if the section has such a place:

- An accumulator starts each sum from the bias, in place of zero.
- The first register of a transposed chain has no adder, so its LUTs are idle. They add the bias,
  and each register that the bias passes through starts from it after a reset.
"""

import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

from po2synth.hdl.flow import storage
from po2synth.hdl.flow.analysis import SectionAnalysis
from po2synth.hdl.flow.nodes import Accumulate, Delay, Limit, Node, Register, Round, Sum, Term
from po2synth.hdl.flow.section import Section
from po2synth.hdl.spec.ranges import Range

# A bias with fewer bits has a shorter adder. It may miss the centre of the error by 1/16 LSB for
# that, which is within the mean error of 0.1 LSB that faithful rounding allows.
_OFF_CENTRE = 16


def centred(section: Section, analysis: SectionAnalysis, errors: Sequence[Range]) -> Section:
    """The section with its bias, given each output word's `errors` without one."""
    by_rounder: dict[int, Range] = {}
    for term, error in zip(section.outputs, errors, strict=True):
        index = term.node
        while isinstance(section.nodes[index], Register | Limit):
            index = section.nodes[index].operands[0].node
        if isinstance(section.nodes[index], Round):
            by_rounder[index] = by_rounder.get(index, error) | error
    if by_rounder and (free := next(_with_free_bias(section, analysis, by_rounder), None)):
        return free
    nodes = list(section.nodes)
    for index, error in by_rounder.items():
        rounder = nodes[index]
        assert isinstance(rounder, Round)
        (source,) = rounder.operands
        grain = min(nodes[source.node].low + source.shift, rounder.low)
        nodes[index] = replace(rounder, bias=_bias(error, grain, rounder.low))
    return section.with_nodes(nodes)


def without_idle_last_stage(section: Section) -> Section:
    """One clock less latency, if the last registers only copy the bits of the ones before."""
    outputs = []
    for term in section.outputs:
        last = section.nodes[term.node]
        if not isinstance(last, Register) or last.phases is not None:
            return section
        rounder = section.nodes[at := last.operands[0].node]
        if not isinstance(rounder, Round) or rounder.added:
            return section
        if not isinstance(section.nodes[rounder.operands[0].node], Register | Accumulate):
            return section
        outputs.append(term._replace(node=at))
    return _without(
        replace(section, outputs=tuple(outputs)), {term.node for term in section.outputs}
    )


def _bias(error: Range, grain: int, low: int) -> int:
    """The multiple of 2**grain with the fewest bits that centres the error within +-2**low."""
    lsb, centre = 1 << low, -(error.min + error.max) // 2
    bias = 0
    for bits in range(low, grain - 1, -1):
        nearest = (2 * centre + (1 << bits)) >> bits + 1 << bits
        if _is_centred(error, bias := min(max(nearest, 0), lsb - (1 << bits)), lsb):
            break
    return bias


def _is_centred(error: Range, bias: int, lsb: int) -> bool:
    is_near = abs(2 * bias + error.min + error.max) * _OFF_CENTRE <= 2 * lsb
    return is_near and -lsb < error.min + bias and error.max + bias < lsb


def _with_free_bias(
    section: Section, analysis: SectionAnalysis, by_rounder: dict[int, Range]
) -> Iterator[Section]:
    """The section with one bias for all its outputs, in each place that can add it for nothing."""
    error, low = reduce(operator.or_, by_rounder.values()), section.nodes[min(by_rounder)].low
    for index, node in enumerate(section.nodes):
        if not (isinstance(node, Accumulate) or _starts_a_chain(section, index)):
            continue
        weights = _weights_of_a_constant(section, index, by_rounder)
        if weights is None:
            continue
        weight = weights[min(by_rounder)]
        if abs(weight).bit_count() != 1 or any(weights.get(at) != weight for at in by_rounder):
            continue
        # The constant must be a whole number of LSBs in every node that it passes through.
        grain = max(
            section.nodes[at].low + abs(weight).bit_length() - (own & -own).bit_length()
            for at, own in weights.items()
            if at not in by_rounder
        )
        bias = _bias(error, grain, low)
        if not all(_is_centred(each, bias, 1 << low) for each in by_rounder.values()):
            continue
        constant = bias // weight
        if not isinstance(node, Accumulate):
            yield _with_biased_chain(section, index, constant, weights)
        elif abs(start := constant >> node.unit) <= analysis.partial_sums[index].max:
            started = replace(node, start=node.start + start)
            yield section.with_nodes(started if each is node else each for each in section.nodes)


def _starts_a_chain(section: Section, index: int) -> bool:
    """Whether it is a delay that has only a register before it, and one adder after it."""
    node, readers = section.nodes[index], section.readers[index]
    return (
        isinstance(node, Delay)
        and isinstance(section.nodes[node.operands[0].node], Register)
        and [type(section.nodes[at]) for at in readers] == [Sum]
    )


def _weights_of_a_constant(
    section: Section, source: int, rounders: dict[int, Range]
) -> dict[int, int] | None:
    """By node, the factor with which a constant in `source` appears there, up to the rounders.

    It is None if the constant would meet anything but adders and registers. A delay line in RAM
    counts as such, because it reads as zero after a reset.
    """
    weights = {source: 1}
    for index, node in enumerate(section.nodes[source:], source):
        terms = [
            term for term in node.operands if term.node in weights and term.node not in rounders
        ]
        if terms:
            is_adder = isinstance(node, Sum) and not node.right_shift
            if not (is_adder or isinstance(node, Register | Delay) or index in rounders):
                return None
            weights[index] = sum(weights[term.node] * term.sign << term.shift for term in terms)
        if index in weights and (not weights[index] or not storage.is_in_registers(section, node)):
            return None
    is_unrounded = any(
        term.node in weights for term in section.outputs if term.node not in rounders
    )
    return weights if rounders.keys() <= weights.keys() and not is_unrounded else None


def _with_biased_chain(
    section: Section, first: int, constant: int, weights: dict[int, int]
) -> Section:
    """With an adder before the delay `first`, and with each later delay's value after a reset."""
    nodes = [
        replace(node, initial=constant * weights[index])
        if isinstance(node, Delay) and index in weights
        else node
        for index, node in enumerate(section.nodes)
    ]
    delay, reader = nodes[first], nodes[section.readers[first][0]]
    shift = max(term.shift for term in reader.operands if term.node == first)
    low = max(delay.low, reader.cut - shift)
    adder = Round(
        name="biased",
        operands=delay.operands,
        low=low,
        rounding="faithful",
        bias=constant,
        stage=delay.stage,
    )
    later = _renumbered(section.with_nodes(nodes), [at + (at >= first) for at in range(len(nodes))])
    fed = replace(later.nodes[first], operands=(Term(first),), low=low)
    return later.with_nodes([*later.nodes[:first], adder, fed, *later.nodes[first + 1 :]])


def _without(section: Section, unread: set[int]) -> Section:
    places = [at - sum(each < at for each in unread) for at in range(len(section.nodes))]
    moved = _renumbered(section, places)
    return moved.with_nodes(node for at, node in enumerate(moved.nodes) if at not in unread)


def _renumbered(section: Section, places: Sequence[int]) -> Section:
    """With every reference to node i changed into one to node `places[i]`."""

    def moved(terms: Sequence[Term]) -> tuple[Term, ...]:
        return tuple(term._replace(node=places[term.node]) for term in terms)

    nodes: Iterator[Node] = (replace(node, operands=moved(node.operands)) for node in section.nodes)
    return replace(section, nodes=tuple(nodes), outputs=moved(section.outputs))
