"""Lays out a core's datapath: its branches, how they join, and the output's scaling.

Every block is the same machine. One sample a clock enters one multiplier block, and only the
branch whose turn it is loads its registers. So a bank has the adders of one filter, and there is
no multiplexer between them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from po2synth.hdl import direct, multiples, transposed
from po2synth.hdl.branches import sample_span
from po2synth.hdl.datapath import Datapath, Term
from po2synth.hdl.mcm import find_adder_graph
from po2synth.hdl.mcm.graph import AdderGraph
from po2synth.hdl.spec.choices import Pipeline
from po2synth.hdl.spec.scaling import Scaling

if TYPE_CHECKING:
    from po2synth.hdl.core import Core

_ADDERS_PER_STAGE: dict[Pipeline, int | None] = {"none": None, "balanced": 2, "full": 1}


def choose_graph(core: Core) -> AdderGraph:
    if core.max_depth is not None:
        return find_adder_graph(core.taps, max_depth=core.max_depth, effort=core.effort)
    adders_per_stage = _ADDERS_PER_STAGE[core.pipeline]
    return multiples.smallest_graph(core.branches, adders_per_stage, core.effort)


def lay_out(core: Core) -> Datapath:
    path = Datapath(sample_span(core.branches), adders_per_stage=_ADDERS_PER_STAGE[core.pipeline])
    sums = _join(path, core, _branch_sums(path, core))
    outputs = [_scaled(path, name, total, core.scaling) for name, total in sums.items()]
    path.outputs = tuple(path.registered(outputs))
    return path


def _branch_sums(path: Datapath, core: Core) -> list[Term | None]:
    """Each branch's sum in a register, or None where all its taps are zero."""
    sum_of = _architecture(path, core)
    # Only branches that are added to each other can leave their sign to a later adder.
    signed = core.inputs_per_output > 1
    return [
        path.hold(f"branch{branch.phase}", sum_of(branch, signed=signed), branch.phase)
        if any(branch.taps)
        else None
        for branch in core.branches
    ]


def _architecture(path: Datapath, core: Core) -> Callable[..., Term]:
    """Builds what all branches share, and returns the function that builds one branch."""
    if core.architecture == "direct":
        return partial(direct.tree, path)
    if core.architecture == "multiplier":
        return partial(transposed.chain, path, multiples.from_multipliers(path, core.branches))
    return partial(
        transposed.chain, path, multiples.from_graph(path, core.adder_graph, core.branches)
    )


def _join(path: Datapath, core: Core, sums: Sequence[Term | None]) -> dict[str, Term]:
    if core.outputs_per_input > 1:
        return {"y": path.select("y", sums)}
    if core.block == "analysis":
        odd, even = sums
        return {
            "low": path.add_all("low", filter(None, [even, odd])),
            "high": path.add_all("high", filter(None, [even, odd and odd.scaled(-1)])),
        }
    return {"y": path.add_all("y", filter(None, sums))}


def _scaled(path: Datapath, name: str, total: Term, scaling: Scaling) -> Term:
    corrected = path.positive(path.shift_add(f"{name}_corrected", total, scaling.multiplier))
    rounded = path.round(f"{name}_rounded", corrected, scaling.shift, scaling.rounding)
    return path.limit(f"{name}_limited", rounded, scaling.width, scaling.overflow)
