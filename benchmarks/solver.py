"""Regenerates the tables and the plot of docs/solver-results.md.

python benchmarks/solver.py [SECTION ...] [--publish]
"""

import argparse
import tempfile
from pathlib import Path

from publishing import DOCS, markdown_table, report
from solver_cases import discretised, floudas_pardalos, mixed_integer
from solver_held_out_cases import held_out_cases
from solver_mixed_cases import development_cases
from solver_peers import SOLVERS, contest
from solver_weights import plot_trajectories, weight_table
from threadpoolctl import threadpool_limits

from po2synth.dlm import minimize


def label(case):
    return case.name + " †" * case.about.get("reconstructed", False)


def comparison(cases, options, solvers=SOLVERS):
    """Every solver on every case. Reconstructed problems are shown but not counted."""
    rows, totals = [], dict.fromkeys(solvers, 0)
    counted = [not case.about.get("reconstructed") for case in cases]
    for case, counts in zip(cases, counted, strict=True):
        rows.append([label(case), f"{case.best_known:.6g}"])
        for name in solvers:
            solved, cell = contest(case, SOLVERS[name], options.seconds, options.seed)
            totals[name] += solved and counts
            rows[-1].append(cell)
    rows.append([f"**Solved, of {sum(counted)}**", "", *totals.values()])
    return markdown_table(["Problem", "Best known", *solvers], rows)


def mixed_comparison(options):
    cases = map(mixed_integer, floudas_pardalos())
    solvers = [name for name in SOLVERS if name != "Plain DLM"]  # Table 6.1 shows that one.
    return comparison([c for c in cases if c.about["grid_holds_optimum"]], options, solvers)


def thesis_cells(case, printed, options):
    """The plain method and the default, beside the thesis's best of 100 starts."""
    problem = {"constraints": case.constraints, **case.kinds, "rng": options.seed}
    problem |= {"vectorized": True}
    plain = minimize(case.fun, case.bounds, **problem, method="thesis", max_starts=options.starts)
    default = minimize(
        case.fun,
        case.bounds,
        **problem,
        max_evaluations=20_000,
        callback=lambda intermediate_result: case.is_solved_by(intermediate_result.x),
    )

    def value(result):
        return f"{result.fun:.6g}" + ("" if result.success else f" ({result.maxcv:.1g}\\*)")

    theirs = [printed["best"], printed["feasible"].replace("*", "\\*")]
    feasible = 100 * plain.feasible_starts // plain.nit
    return [label(case), f"{case.best_known:.6g}", *theirs, value(plain), feasible, value(default)]


HEADER = ["Problem", "Best known", "Thesis", "feasible, %", "Plain DLM", "feasible, %", "Default"]


def table_4_1(options):
    cases = [discretised(case) for case in floudas_pardalos() if case.about["table_4_1"]]
    return markdown_table(HEADER, [thesis_cells(c, c.about["table_4_1"], options) for c in cases])


def table_6_1(options):
    rows = []
    for case in map(mixed_integer, floudas_pardalos()):
        if printed := case.about["table_6_1"]:
            discrete = " ".join(name.removeprefix("x") for name in case.about["discrete"])
            mark = "" if case.about["grid_holds_optimum"] else " ‡"
            rows.append([*thesis_cells(case, printed, options), discrete + mark])
    return markdown_table([*HEADER, "Discrete variables"], rows)


def trajectories(options):
    name = "solver-trajectories.png"
    folder = DOCS / "images" if options.publish else Path(tempfile.mkdtemp())
    plot_trajectories(folder / name)
    place = "images" if options.publish else folder
    return f"![Objective and violation along three trajectories]({place}/{name})"


SECTIONS = {
    "stated": lambda options: comparison(floudas_pardalos(), options),
    "mixed": mixed_comparison,
    "development": lambda options: comparison(development_cases(options.seed), options),
    "held-out": lambda options: comparison(held_out_cases(options.seed), options),
    "table-3.1": lambda options: weight_table(adaptive=False),
    "table-3.2": lambda options: weight_table(adaptive=True),
    "trajectories": trajectories,
    "table-4.1": table_4_1,
    "table-6.1": table_6_1,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all if none")
    parser.add_argument("--seconds", type=float, default=5, help="each solver's time on a problem")
    parser.add_argument("--starts", type=int, default=5, help="starts in Tables 4.1 and 6.1")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--publish", action="store_true", help="write the results into the docs")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    for section in options.sections or SECTIONS:
        with threadpool_limits(1):
            text = SECTIONS[section](options)
        report(text, page="solver-results.md", section=section, publish=options.publish)


if __name__ == "__main__":
    main()
