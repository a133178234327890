"""Our counterparts of chapters 3, 4 and 6 of the thesis (Wu 1998), beside what it prints."""

from dataclasses import replace
from functools import partial

from measuring import run_sections
from publishing import DOCS, markdown_table
from solver_cases import discretised, floudas_pardalos, mixed_integer
from solver_peers import contest, dlm, thesis_dlm
from thesis_weights import plot_trajectories, weight_table
from threadpoolctl import threadpool_limits

from po2synth.dlm import Thesis

SEEDS = range(3)
SECONDS = 15  # of CPU, for each problem and seed
SEED_COLUMNS = [f"Seed {seed}" for seed in SEEDS]


def seeds_table(cases, aim):
    """Our variant of the thesis's method on each case."""
    cases, rows, totals = [case for case in cases if case.counts], [], dict.fromkeys(SEEDS, 0)
    for case in cases:
        rows.append([case.name, f"{case.best_known:.6g}"])
        for seed in SEEDS:
            solved, cell = contest(case, thesis_dlm, SECONDS, seed)
            totals[seed] += solved
            rows[-1].append(cell)
    rows.append([f"**Reached, of {len(cases)}**", "", *totals.values()])
    return markdown_table(["Problem", aim, *SEED_COLUMNS], rows)


def printed_table(table, form):
    """The rows with a feasible printed value, which becomes the aim, to 1%."""
    cases = []
    for case in floudas_pardalos():
        if (printed := case.about[table]) and "*" not in printed["feasible"]:
            # Table 6.1 prints the pooling problems' costs as profits.
            aim = abs(float(printed["best"])) * (1 if case.best_known > 0 else -1)
            cases.append(replace(form(case), best_known=aim, gap=0.01))
    return seeds_table(cases, "Printed")


def as_printed(_):
    """The problems as stated, on seed 0."""
    cases, rows = [case for case in floudas_pardalos() if case.counts], []
    solvers = {
        "As printed, `Thesis(smooth_rounds=0)`": partial(dlm, method=Thesis(smooth_rounds=0)),
        'Our variant, `"thesis"`': thesis_dlm,
    }
    for label, solver in solvers.items():
        missed = [case.name for case in cases if not contest(case, solver, SECONDS, 0)[0]]
        rows.append([label, len(cases) - len(missed), ", ".join(missed)])
    return markdown_table(["Method", f"Solved, of {len(cases)}", "Missed"], rows)


def trajectories(publish):
    name = "images/solver-trajectories.png"
    if publish:
        plot_trajectories(DOCS / name)
    return f"![Objective and violation along three trajectories]({name})"


SECTIONS = {
    "problems-as-printed": as_printed,
    "table-3.1": lambda _: weight_table(adaptive=False),
    "table-3.2": lambda _: weight_table(adaptive=True),
    "trajectories": trajectories,
    "stated": lambda _: seeds_table(floudas_pardalos(), "Best known"),
    "table-4.1": lambda _: printed_table("table_4_1", discretised),
    "table-6.1": lambda _: printed_table("table_6_1", mixed_integer),
}

if __name__ == "__main__":
    with threadpool_limits(1):
        run_sections(__doc__, "thesis.md", SECTIONS)
