"""What integer taps cost in adders."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from po2synth.base.digits import odd_part, term_count
from po2synth.filters.stages import running_sum_adders
from po2synth.hdl.adder_graph import AdderGraph, structural_adders
from po2synth.hdl.spec.stages import Stage

if TYPE_CHECKING:
    from po2synth.hdl.core import Core


@dataclass(frozen=True)
class Cost:
    """The adders of a transposed FIR: a shared block makes the products, and others sum them.

    `csd_adders` is what the block would take with no sharing between distinct coefficients, and
    `terms` is the most signed powers of two in one coefficient. A cascade's counts are the sums
    over its `stages`, and its `graph` is the largest of theirs.

    A resampler is never built as one transposed FIR, so its counts are those of the core that it
    was designed for. It has `core_block_adders`, and no `graph` or `stages`.
    """

    graph: AdderGraph
    structural_adders: int
    csd_adders: int
    terms: int
    stages: tuple["Cost", ...] = ()
    core_block_adders: int | None = None

    @property
    def block_adders(self) -> int:
        if self.core_block_adders is not None:
            return self.core_block_adders
        return sum(len(stage.graph) for stage in self.stages or [self])

    @property
    def total_adders(self) -> int:
        return self.block_adders + self.structural_adders

    def counts(self) -> dict[str, int]:
        return {
            "block": self.block_adders,
            "structural": self.structural_adders,
            "total": self.total_adders,
        }


def cost_of(taps: Sequence[int]) -> Cost:
    from po2synth.hdl.mcm import find_adder_graph

    return Cost(
        graph=find_adder_graph(taps),
        structural_adders=structural_adders(taps),
        csd_adders=sum(term_count(odd) - 1 for odd in {odd_part(tap) for tap in taps if tap}),
        terms=max(map(term_count, taps)),
    )


def cost_of_core(core: "Core") -> Cost:
    """The adders that the core has for one lane, whatever its structure."""
    from po2synth.hdl.flow.nodes import Sum

    nodes = [node for section in core.datapath.sections for node in section.nodes]
    shared = sum(len(node.operands) - 1 for node in nodes if isinstance(node, Sum) and node.shared)
    taps = [tap for stage, _ in core.stages for tap in stage] or core.taps
    return Cost(
        graph=AdderGraph(()),
        structural_adders=core.datapath.adders - shared,
        csd_adders=shared,
        terms=max(map(term_count, taps)),
        core_block_adders=shared,
    )


def cost_of_cascade(stages: Sequence[Stage]) -> Cost:
    costs = tuple(
        replace(
            cost_of(stage.coefficients[:1]),
            structural_adders=running_sum_adders(len(stage.coefficients)),
        )
        if stage.is_running_sum
        else cost_of(stage.coefficients)
        for stage in stages
    )
    return total_cost(costs)


def total_cost(costs: Sequence[Cost]) -> Cost:
    """That of several filters which share no adders."""
    return Cost(
        graph=max((cost.graph for cost in costs), key=len),
        structural_adders=sum(cost.structural_adders for cost in costs),
        csd_adders=sum(cost.csd_adders for cost in costs),
        terms=max(cost.terms for cost in costs),
        stages=tuple(costs),
    )
