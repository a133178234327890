"""Our counterparts of chapter 5 of the thesis (Wu 1998), beside the values that it prints."""

import time
from functools import cache

import numpy as np
from matplotlib.figure import Figure
from measuring import ratio_cell, run_sections
from publishing import DOCS, markdown_table
from qmf_peers import annealing, evolution

from po2synth import CATALOG, design_qmf
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.requirement import QmfRequirement
from po2synth.qmf.relax import real_optima
from po2synth.qmf.target import Target

SYMBOLS = ["Er", "Ep", "Es", "dp", "ds", "Tt"]
SEEDS = range(3)
PEER_SECONDS = 20
# weight: (static, adaptive)
TABLE_5_2 = {
    1e4: ("none", 0.998), 1e3: ("none", 0.998), 100: ("none", 0.885), 10: ("none", 0.883),
    1: ("none", 0.836), 0.1: (0.87, 0.837), 0.01: (0.87, 0.87), 1e-3: (0.87, 0.87),
    1e-4: (0.88, 0.878), 1e-5: (0.9, 0.924),
}  # fmt: skip
# filter: (error ratio, hours)
TABLE_5_3 = {
    "16a": (0.99, 1.6), "16b": (0.99, 2.1), "16c": (0.96, 3.0), "24b": (0.97, 5.6),
    "24c": (0.89, 12.0), "24d": (0.81, 13.1), "32c": (0.96, 12.0), "32d": (0.83, 3.1),
    "32e": (0.72, 7.2), "48c": (0.88, 18.0), "48d": (0.95, 23.0), "48e": (0.91, 8.0),
    "64d": (0.87, 9.5), "64e": (0.85, 24.1),
}  # fmt: skip
TABLE_5_4 = {
    "DLM, 32e, 3 terms": (0.83, 1.00, 1.00, 1.00, 0.99, 1.00),
    "DLM, 64d, 6 terms": (0.90, 0.82, 1.00, 0.97, 0.75, 1.00),
    "DLM, 64e, 6 terms": (0.89, 0.83, 1.00, 1.00, 1.00, 1.00),
    "Novel": (0.712, 0.896, 1.000, 1.000, 1.000, 1.000),
    "SA": (0.500, 0.582, 1.000, 1.000, 1.000, 1.013),
    "EA-Ct": (0.724, 0.905, 1.000, 1.000, 1.000, 1.000),
    "EA-Wt": (0.507, 0.590, 0.999, 0.997, 0.999, 1.013),
}


def ratios_of(name, **options):
    return list(design_qmf(name, fraction_bits=22, **options).ratios.values())


@cache
def thesis_run(name, bits, seed, **options):
    """The ratios that `--method thesis` reaches, and its CPU time."""
    options |= {"bits": bits, "seed": seed}
    began = time.process_time()
    return ratios_of(name, method="thesis", **options), time.process_time() - began


def thesis_cells(name, bits, **options):
    """Each seed's error ratio, and the longest time."""
    ratios, seconds = zip(*(thesis_run(name, bits, seed, **options) for seed in SEEDS), strict=True)
    return " / ".join(map(ratio_cell, ratios)), f"{max(seconds):.0f} s"


def optima_of(name):
    taps = CATALOG[name].taps
    return real_optima(
        [taps[len(taps) // 2 :]], Target.of(QmfRequirement(tuple(taps), QmfOptions()))
    )


def table_5_2(_):
    rows = []
    for weight, (static, adaptive) in TABLE_5_2.items():
        fixed = ratio_cell(thesis_run("32d", 6, 0, weight=weight, weighting="static")[0])
        rows.append(
            [f"{weight:g}", static, fixed, adaptive, *thesis_cells("32d", 6, weight=weight)]
        )
    header = ["Weight", "Static, printed", "Ours, seed 0", "Adaptive, printed", "Ours", "CPU"]
    return markdown_table(header, rows)


def table_5_3(_):
    rows = [
        [name, printed, f"{hours} h", *thesis_cells(name, 6), ratio_cell(ratios_of(name, bits=6))]
        for name, (printed, hours) in TABLE_5_3.items()
    ]
    header = ["Filter", "Printed", "Printed time", "`--method thesis`", "CPU", "`--method fast`"]
    return markdown_table(header, rows)


def as_printed(_):
    """Both Lagrangians on seed 0. The thesis cuts its figures off after two decimals."""
    cases = [(name, 6, printed) for name, (printed, _) in TABLE_5_3.items()]
    cases.append(("32e", 3, TABLE_5_4["DLM, 32e, 3 terms"][0]))
    rows, reached = [], dict.fromkeys(("printed", "augmented"), 0)
    for name, bits, figure in cases:
        rows.append([f"{name}, {bits} terms", figure])
        for lagrangian in reached:
            ratios, seconds = thesis_run(name, bits, 0, lagrangian=lagrangian)
            reached[lagrangian] += max(ratios) <= 1 and ratios[0] < figure + 0.01
            rows[-1].append(f"{ratio_cell(ratios)} ({seconds:.0f} s)")
    rows.append([f"**Reached, of {len(cases)}**", "", *reached.values()])
    header = ["Filter", "The thesis's Er", "`--lagrangian printed`", "Our variant"]
    return markdown_table(header, rows)


def three_terms(_):
    row = ["32e, 3 terms", TABLE_5_4["DLM, 32e, 3 terms"][0], *thesis_cells("32e", 3)]
    return markdown_table(["Filter", "Printed", "`--method thesis`", "CPU"], [row])


def table_5_4(_):
    best = optima_of("32e")[0].expansion
    ours = [
        *(thesis_run(*job, 0)[0] for job in (("32e", 3), ("64d", 6), ("64e", 6))),
        best.target.assess(best.half, 1.0)[0][0, :6],
        annealing("32e", None, PEER_SECONDS).least_sum_ratios,
        evolution("32e", None, PEER_SECONDS).best_ratios,
        evolution("32e", None, PEER_SECONDS, penalty=10).least_sum_ratios,
    ]
    rows = [
        [column, *(f"{mine:.3f} ({theirs:g})" for mine, theirs in zip(own, printed, strict=True))]
        for (column, printed), own in zip(TABLE_5_4.items(), ours, strict=True)
    ]
    return markdown_table(["Column", *SYMBOLS], rows)


def figures(publish):
    # The thesis's text gives these error ratios; its curves are not tabulated.
    panels = [
        ("Figure 5.7: 32e, 3 terms", "32e", "taps", range(32, 49, 4), {32: 0.83}),
        ("Figure 5.7: 48e, 3 terms", "48e", "taps", range(48, 65, 4), {52: 0.62, 64: 0.21}),
        ("Figure 5.8: 48e, 48 taps", "48e", "bits", range(3, 7), {6: 0.91}),
    ]
    figure, rows = Figure(figsize=(11, 3.6), layout="constrained"), []
    for axes, (title, name, option, values, printed) in zip(
        figure.subplots(1, 3), panels, strict=True
    ):
        ratios = np.array([ratios_of(name, **{"bits": 3, option: value}) for value in values])
        axes.axhline(1, color="black", linewidth=0.8)
        axes.plot(values, ratios, marker="o", markersize=4, label=SYMBOLS)
        axes.plot(list(printed), list(printed.values()), "k*", markersize=11, label="Er, printed")
        label = "taps" if option == "taps" else "terms in a coefficient"
        axes.set(title=title, xlabel=label, xticks=values, ylim=(-0.02, 1.06))
        ours = dict(zip(values, ratios, strict=True))
        rows += [
            [title, f"{at} {label}", value, ratio_cell(ours[at])] for at, value in printed.items()
        ]
    figure.axes[0].set_ylabel("ratio to Johnston's")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    if publish:
        figure.savefig(DOCS / "images" / "taps-and-terms.png", dpi=100)
    # The first is 32e at 3 terms, which stands in qmf-results.md.
    return markdown_table(["Figure", "At", "Printed", "Ours"], rows[1:])


if __name__ == "__main__":
    for each in ("augmented", "printed"):  # compile before any clock starts
        design_qmf("16c", bits=3, method="thesis", lagrangian=each, effort=0.01)
    sections = {
        "filters-as-printed": as_printed,
        "table-5.2": table_5_2,
        "table-5.3": table_5_3,
        "table-5.4": table_5_4,
    }
    run_sections(__doc__, "thesis.md", sections | {"three-terms": three_terms, "figures": figures})
