"""Lays out a core's datapath: its branches, how they join, and the output's scaling.

Every block is the same machine. One sample a clock enters one multiplier block, and only the
branch whose turn it is loads its registers. So a bank has the adders of one filter, and there is
no multiplexer between them.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from po2synth.hdl import direct, transposed
from po2synth.hdl.choices import Pipeline
from po2synth.hdl.datapath import Datapath, Term
from po2synth.hdl.scaling import Scaling

if TYPE_CHECKING:
    from po2synth.hdl.core import Core

_ADDERS_BETWEEN_REGISTERS: dict[Pipeline, int | None] = {"none": None, "balanced": 2, "full": 1}


def lay_out(core: Core) -> Datapath:
    sample_span = core.branches[0].span | core.branches[-1].span
    path = Datapath(sample_span, max_depth=_ADDERS_BETWEEN_REGISTERS[core.pipeline])
    sums = _join(path, core, _branch_sums(path, core))
    outputs = [_scaled(path, name, total, core.scaling) for name, total in sums.items()]
    path.outputs = tuple(path.registered(outputs))
    return path


def _branch_sums(path: Datapath, core: Core) -> list[Term | None]:
    """Each branch's sum in a register, or None where all its taps are zero."""
    # Only branches that are added to each other can leave their sign to a later adder.
    signed = core.inputs_per_output > 1
    multiples = {} if core.architecture == "direct" else _multiples(path, core)
    sums: list[Term | None] = [None] * len(core.branches)
    for branch in core.branches:
        if not any(branch.taps):
            continue
        if multiples:
            total = transposed.chain(path, branch, multiples, signed=signed)
        else:
            total = direct.tree(path, branch)
            total = total if signed else path.positive(total)
        sums[branch.phase] = path.hold(f"branch{branch.phase}", total, branch.phase)
    return sums


def _multiples(path: Datapath, core: Core) -> dict[int, Term]:
    if core.architecture == "multiplier":
        multiples = transposed.multiplier_multiples(path, core.taps)
    else:
        multiples = transposed.shared_multiples(path, core.adder_graph, core.taps)
    if core.pipeline == "none":
        return multiples
    return dict(zip(multiples, path.registered(list(multiples.values())), strict=True))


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
