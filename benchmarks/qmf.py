"""The QMF designer: quality on every filter, and time and memory beside its peers."""

import json

import numpy as np
from measuring import ratio_cell, run_command, run_sections, timed
from publishing import markdown_table
from qmf_peers import evolution
from scipy import optimize, signal

from po2synth import CATALOG, design_qmf
from po2synth.filters.qmf.measure import measure
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.requirement import QmfRequirement
from po2synth.qmf.johnston import johnston_prototype
from po2synth.qmf.relax import real_optima
from po2synth.qmf.search import QmfSearch
from po2synth.qmf.space import QmfSpace
from po2synth.qmf.target import Target
from po2synth.search.refine import refine
from po2synth.search.watch import Watch

JOHNSTON = [name for name in CATALOG if len(CATALOG[name].taps) >= 16 and name != "g722"]


def cell(design):
    return ratio_cell(design.ratios.values())


def optima_of(requirement):
    reference = np.array(requirement.reference)
    return real_optima([reference[len(reference) // 2 :]], Target.of(requirement))


def real_optimum(design):
    return optima_of(design.requirement)[0].expansion.error


def catalog(_):
    rows, seconds = [], dict.fromkeys((3, 4, 5, 6), 0.0)
    for name in [*JOHNSTON, "g722"]:
        cells = []
        for bits in seconds:
            runs = [timed(design_qmf, name, bits=bits, fraction_bits=22, seed=s) for s in (0, 1, 2)]
            seconds[bits] += runs[0][1] * (name in JOHNSTON)
            worst = max((design for design, _ in runs), key=_badness)
            cells.append(cell(worst) if worst.meets_limits else "none")
        rows.append([name, *cells, f"{real_optimum(worst):.4f}"])
    rows.append(["Time for the 14 of Johnston", *(f"{s:.0f} s" for s in seconds.values()), ""])
    return markdown_table(["Filter", *(f"{bits} terms" for bits in seconds), "Real"], rows)


def _badness(design):
    return not design.meets_limits, design.ratios["reconstruction_error"]


def _command_cell(output):
    document = json.loads(output)
    return ratio_cell([document["metrics"][n] / limit for n, limit in document["limits"].items()])


def peers(_):
    rows = []
    for name, bits in (("32e", 3), ("48d", 4), ("64d", 4)):
        _, seconds, _ = run_command(f"design {name} --bits {bits} --fraction-bits 22")
        peer = evolution(name, bits, 20 * seconds)
        rows.append(
            [f"{name}, {bits} terms", ratio_cell(peer.best_ratios), f"{20 * seconds:.0f} s"]
        )
    return markdown_table(["Problem", "`differential_evolution`", "Its time"], rows)


class BeamOnly(QmfSearch):
    def _refine(self, leader):
        """Leave the DLM stage out."""


def stages(_):
    rows, rng, watch = [], np.random.default_rng, Watch()
    for name, bits in (("16a", 3), ("g722", 3), ("48e", 3), ("48c", 4), ("64d", 4)):
        optima = optima_of(QmfRequirement(tuple(CATALOG[name].taps), QmfOptions()))
        rounded = QmfSpace(optima[0], bits, 22, None).rounded(rng(0))
        found = [rounded, *(refine(rounded, groups, rng(0), watch) for groups in (0, 8))]
        for kind in (BeamOnly, QmfSearch):
            found.append(kind(optima, None, 1, rng(0), watch).least_error(bits, 22))
        ratios = [each.space.assess(each.point[None])[0][0] for each in found]
        rows.append([f"{name}, {bits} terms", *map(ratio_cell, ratios)])
    header = ["Problem", "Rounding", "DLM, single moves", "DLM, all moves", "Beam", "Beam and DLM"]
    return markdown_table(header, rows)


def commands(_):
    rows = []

    def add(line):
        output, seconds, megabytes = run_command(f"{line} --json")
        document = json.loads(output)
        facts = _command_cell(output), document["fraction_bits"], document["adders"]["block"]
        rows.append([f"`{line}`", *facts, f"{seconds:.1f} s", f"{megabytes:.0f} MB"])

    add("design 32e --bits 3")
    for name in ("32e", "32d", "g722"):
        add(f"design {name} --bits 4 --minimize adders")
    add("design --taps 320 --stopband 0.51 --bits 4")
    add("design --taps 320 --stopband 0.51 --bits 4 --time-limit 2")
    add("design --taps 512 --stopband 0.51 --bits 6")
    header = ["Command", "Error ratio", "Fraction bits", "Block adders", "Time", "Memory"]
    return markdown_table(header, rows)


def generated_prototypes(taps, rng):
    """Three families; the windowed and equiripple ones have their cut-off tuned for least error."""
    width = min(rng.uniform(1.5, 4.5) / taps, 0.25)

    def tuned(make):
        def unit_gain(cutoff):
            return make(cutoff) / make(cutoff).sum()

        def error(cutoff):
            return measure(unit_gain(cutoff)).reconstruction_error

        return unit_gain(optimize.minimize_scalar(error, bounds=(0.5, 0.5 + 1.5 / taps)).x)

    yield "Johnston", johnston_prototype(taps, 0.5 + width, 10 ** rng.uniform(-0.5, 1))
    yield "Kaiser", tuned(lambda c: signal.firwin(taps, c, window=("kaiser", 1.3 * width * taps)))
    yield "Remez", tuned(lambda c: signal.remez(taps, [0, c - width, c + width, 1], [1, 0], fs=2))


def unseen(_):
    rng, gaps, rows = np.random.default_rng(2026), {}, []
    for taps in (8, 12, 20, 28, 40, 56, 80, 128):
        for family, prototype in generated_prototypes(taps, rng):
            for bits in (4, 5, 6):
                design = design_qmf(prototype, bits=bits, fraction_bits=22)
                gap = design.ratios["reconstruction_error"] - real_optimum(design)
                gaps.setdefault(bits, {})[f"{family}, {taps} taps"] = (
                    gap if design.meets_limits else None
                )
    for bits, by_case in gaps.items():
        met = {case: gap for case, gap in by_case.items() if gap is not None}
        worst, missed = max(met, key=met.get), "; ".join(sorted(by_case.keys() - met.keys()))
        figures = f"{np.median(list(met.values())):.4f}", f"{met[worst]:.4f} ({worst})"
        rows.append([bits, f"{len(met)} of {len(by_case)}", *figures, missed or "none"])
    return markdown_table(["Terms", "Limits met", "Median gap", "Largest gap", "Missed"], rows)


if __name__ == "__main__":
    design_qmf("16c", bits=3)  # compile before any clock starts
    sections = catalog, peers, stages, commands, unseen
    run_sections(__doc__, "qmf-results.md", {section.__name__: section for section in sections})
