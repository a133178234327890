"""`design --minimize cells`: iCE40 cells by `synth`."""

import sys
import time

from measuring import run_sections
from publishing import markdown_table

from po2synth import CATALOG, design_qmf
from po2synth.hdl import synthesize

FAITHFUL = {"output_width": 16, "rounding": "faithful"}
FIRST_STAGE_FOR_CELLS = "other lengths"


def smallest(name, bits, **options):
    """The design, and its CPU time over that of its first part, which is `--minimize adders`."""
    start, reached = time.process_time(), {}

    def note(progress):
        reached.setdefault(progress.stage, time.process_time() - start)

    design = design_qmf(name, bits=bits, minimize="cells", progress=note, **options)
    assert design.meets_limits, name
    return design, f"{(time.process_time() - start) / reached[FIRST_STAGE_FOR_CELLS]:.2f}"


def shown(*row):
    """A whole table takes minutes."""
    print(*row, file=sys.stderr)
    return row


def cells(_):
    lean = design_qmf("32e", bits=3, minimize="adders")

    def row(title, design, slowdown, seeds=0, **options):
        core = design.core(**options)
        before, after = synthesize(lean.core(**options), seeds=0), synthesize(core, seeds=seeds)
        counts = before.logic_cells, after.logic_cells, core.area.cells
        clock = f"{after.fmax_mhz:.0f}" if seeds else ""
        return shown(title, *counts, clock, len(core.taps), slowdown)

    small = smallest("32e", 3, **FAITHFUL)
    rows = [
        row("FIR, faithful 16-bit", *small, seeds=3, **FAITHFUL),
        row("That design's analysis bank", *small, block="analysis", **FAITHFUL),
        row("FIR, exact", *smallest("32e", 3)),
    ]
    for clocks in (16, 128):
        sharing = {"clocks_per_sample": clocks}
        rows.append(
            row(f"FIR, exact, {clocks} clocks a sample", *smallest("32e", 3, **sharing), **sharing)
        )
    header = ["Core", "Fewest adders", "Fewest cells", "Its estimate", "MHz", "Taps", "Time"]
    return markdown_table(header, rows)


def catalog_cells(_):
    rows = []
    for name in CATALOG:
        design, slowdown = smallest(name, 4, **FAITHFUL)
        core = design.core(**FAITHFUL)
        measured = synthesize(core, seeds=0).logic_cells
        rows.append(shown(name, measured, core.area.cells, len(core.taps), slowdown))
    return markdown_table(["Filter", "Cells", "Estimate", "Taps", "Time"], rows)


if __name__ == "__main__":
    design_qmf("8a", minimize="cells", effort=0.01)  # compile before any clock starts
    run_sections(__doc__, "qmf-results.md", {"cells": cells, "catalog-cells": catalog_cells})
