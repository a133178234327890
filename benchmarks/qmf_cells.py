"""`design --minimize cells`: iCE40 cells by `synth`, beside the first release's smallest cores."""

import time
from functools import cache

from first_release import RELEASE, released_output
from measuring import run_sections
from publishing import markdown_table

from po2synth import CATALOG, design_qmf
from po2synth.hdl import Core, synthesize

FAITHFUL = {"output_width": 16, "rounding": "faithful"}


def core_of(design, **options):
    gain = design.scale * 2**design.fraction_bits
    return Core(design.coefficients, filter_gain=gain, **options)


@cache
def designed(name, bits, minimize, **options):
    """The design, and the CPU seconds that it took."""
    start = time.process_time()
    design = design_qmf(name, bits=bits, minimize=minimize, **options)
    assert design.meets_limits, name
    return design, time.process_time() - start


def released(name, bits, flags):
    _, file = released_output(f"design {name} --bits {bits} --minimize adders")
    return released_output(f"synth {file} --output-width 16 {flags}")[0]


def cells(_):
    """Each core is designed for, and set beside the same core on the fewest adders' taps."""
    cores = {
        "FIR, exact": {},
        "FIR, faithful 16-bit": FAITHFUL,
        "Analysis bank, faithful 16-bit": FAITHFUL | {"block": "analysis"},
        "FIR, exact, 128 clocks a sample": {"clocks_per_sample": 128},
        "FIR, exact, 16 clocks a sample": {"clocks_per_sample": 16},
    }
    (lean, lean_seconds), rows = designed("32e", 3, "adders"), []
    for title, options in cores.items():
        design, seconds = designed("32e", 3, "cells", **options)
        core = core_of(design, **options)
        before, after = synthesize(core_of(lean, **options), seeds=0), synthesize(core, seeds=3)
        figures = before.logic_cells, after.logic_cells, core.area.cells, f"{after.fmax_mhz:.0f}"
        rows.append([title, *figures, len(core.taps), f"{seconds / lean_seconds:.2f}"])
    header = ["Core", "Fewest adders", "Fewest cells", "Its estimate", "MHz", "Taps", "Time"]
    return markdown_table(header, rows)


def catalog_cells(_):
    rows = []
    for name in CATALOG:
        design, _ = designed(name, 4, "cells", **FAITHFUL)
        core = core_of(design, **FAITHFUL)
        then, now = released(name, 4, "--seeds 0")["logic_cells"], synthesize(core, seeds=0)
        figures = then, now.logic_cells, f"{now.logic_cells / then:.2f}", core.area.cells
        rows.append([name, *figures, len(core.taps)])
    return markdown_table(["Filter", RELEASE, "Now", "Ratio", "Estimate", "Taps"], rows)


if __name__ == "__main__":
    design_qmf("8a", minimize="cells", effort=0.01)  # compile before any clock starts
    run_sections(__doc__, "qmf-results.md", {"cells": cells, "catalog-cells": catalog_cells})
