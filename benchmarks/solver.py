"""`minimize` beside SciPy: how many problems each solves, and in what time.

Each problem's figures are printed; docs/solver-results.md keeps the totals.
"""

import argparse

from publishing import markdown_table, report
from solver_cases import floudas_pardalos, mixed_integer
from solver_held_out_cases import held_out_cases
from solver_mixed_cases import development_cases
from solver_peers import SOLVERS, contest
from threadpoolctl import threadpool_limits


def problem_sets(seed):
    mixed = map(mixed_integer, floudas_pardalos())
    return {
        "Floudas-Pardalos, as stated": floudas_pardalos(),
        "The same, mixed-integer": [case for case in mixed if case.about["grid_holds_optimum"]],
        "Other mixed-integer": development_cases(seed),
        "Held out": held_out_cases(seed),
    }


def totals(cases, seconds, seed):
    """How many cases each solver solved. Prints every cell on the way."""
    solved, rows = dict.fromkeys(SOLVERS, 0), []
    for case in cases:
        rows.append([case.name, f"{case.best_known:.6g}"])
        for name, solver in SOLVERS.items():
            success, cell = contest(case, solver, seconds, seed)
            solved[name] += success
            rows[-1].append(cell)
    print(markdown_table(["Problem", "Best known", *SOLVERS], rows), end="\n\n", flush=True)
    return solved.values()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=5, help="each solver's CPU for a problem")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--publish", action="store_true", help="write the totals into the docs")
    options, rows = parser.parse_args(), []
    for name, cases in problem_sets(options.seed).items():
        counted = [case for case in cases if case.counts]
        with threadpool_limits(1):
            rows.append([name, len(counted), *totals(counted, options.seconds, options.seed)])
    text = markdown_table(["Problems", "Count", *SOLVERS], rows)
    report(text, page="solver-results.md", section="solved", publish=options.publish)


if __name__ == "__main__":
    main()
