"""What integer taps cost in adders."""

from collections.abc import Sequence
from dataclasses import dataclass

from po2synth.base.digits import odd_part, term_count
from po2synth.hdl.adder_graph import AdderGraph, structural_adders


@dataclass(frozen=True)
class Cost:
    """The adders of a transposed FIR: a shared block makes the products, and others sum them.

    `csd_adders` is what the block would take with no sharing between distinct coefficients, and
    `terms` is the most signed powers of two in one coefficient.
    """

    graph: AdderGraph
    structural_adders: int
    csd_adders: int
    terms: int

    @property
    def block_adders(self) -> int:
        return len(self.graph)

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
