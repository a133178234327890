"""Static and dynamic weights on Problem 2.6: Tables 3.1 and 3.2, Figures 3.2, 3.3 and 3.5."""

import numpy as np
from matplotlib.figure import Figure
from publishing import markdown_table
from solver_cases import floudas_pardalos

from po2synth.dlm import Adaptation, Settings, search

STARTS, MAX_ROUNDS, STEPS = 20, 300, 1000
LADDER = np.outer(2 ** np.arange(10, -1, -1), [1, -1]).ravel()
WEIGHTS = [10.0**exponent for exponent in range(-5, 6)]
# As printed, for each weight: time to converge, percent converged, average and best solution.
TABLE_3_1 = """1099 100 -24.7 -39.0; 1247 100 -29.4 -39.0; 1249 100 -29.3 -39.0;
    1254 100 -29.4 -39.0; 1267 100 -28.3 -39.0; 1230 90 -27.4 -39.0; 1203 75 -27.8 -39.0;
    972 40 -34.8 -39.0; 679 15 -39.0 -39.0; - 0 - -; - 0 - -"""
TABLE_3_2 = """1249 100 -29.0 -39.0; 1249 100 -29.0 -39.0; 1248 100 -29.3 -39.0;
    1249 100 -29.3 -39.0; 1265 100 -28.8 -39.0; 1289 100 -27.4 -39.0; 1377 100 -28.1 -39.0;
    1902 100 -29.3 -39.0; 1409 100 -38.5 -39.0; 2182 100 -38.4 -39.0; 2289 100 -33.3 -39.0"""


class Discretised:
    """Problem 2.6 on integers from 0 to 1000; a variable moves by powers of two, longest first."""

    def __init__(self):
        self.case = next(case for case in floudas_pardalos() if case.name == "2.6")
        self.groups = len(self.case.bounds)

    def neighbours(self, point, group, rng):
        points = np.clip(point + np.outer(LADDER, np.arange(self.groups) == group), 0, STEPS)
        return points[points[:, group] != point[group]]

    def evaluate(self, points):
        columns = points.T / STEPS
        excess = np.transpose(self.case.constraints[0].fun(columns))
        return self.case.fun(columns), np.maximum(excess, 0)


def trajectory(problem, seed, weight, adaptive):
    """Procedure 2 with c = 1: every step, and whether the last is a saddle point."""
    settings = Settings(
        weight=weight,
        adaptation=Adaptation(window=100) if adaptive else None,
        update_every=1,
        escape=False,
        tolerance=1e-9,
    )
    start = np.random.default_rng(seed).integers(0, STEPS + 1, problem.groups)
    outcome = search(problem, start, settings, max_rounds=MAX_ROUNDS, trace=True)
    return outcome.trace, outcome.reason == "saddle_point"


def weight_table(adaptive):
    problem, rows = Discretised(), []
    printed = (TABLE_3_2 if adaptive else TABLE_3_1).split(";")
    for weight, theirs in zip(WEIGHTS, printed, strict=True):
        runs = (trajectory(problem, seed, weight, adaptive) for seed in range(STARTS))
        ends = [trace[-1] for trace, converged in runs if converged]
        ours = ["-", "0", "-", "-"]
        if ends:
            rounds, solutions = np.transpose([(end.rounds, end.objective) for end in ends])
            percent = 100 * len(ends) // STARTS
            ours = f"{rounds.mean():.0f} {percent} {solutions.mean():.1f} {solutions.min():.1f}"
            ours = ours.split()
        cells = [f"{one} ({other})" for one, other in zip(ours, theirs.split(), strict=True)]
        rows.append([f"{weight:g}", *cells])
    header = ["Initial weight" if adaptive else "Weight", "Rounds", "Converged, %"]
    return markdown_table([*header, "Average solution", "Best solution"], rows)


def plot_trajectories(path):
    """All three panels start from the same point."""
    problem = Discretised()
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    panels = [(1e-5, False, "3.2"), (1e4, False, "3.3"), (1e4, True, "3.5")]
    axes = figure.subplots(2, 3, sharex="col", sharey="row")
    for (top, bottom), (weight, adaptive, number) in zip(axes.T, panels, strict=True):
        trace, _ = trajectory(problem, 0, weight, adaptive)
        rounds = [step.iteration / problem.groups for step in trace]
        top.plot(rounds, [step.objective for step in trace], linewidth=1)
        bottom.plot(rounds, [step.violation for step in trace], linewidth=1, color="tab:red")
        kind = "adapted from" if adaptive else "fixed at"
        top.set_title(f"Weight {kind} {weight:g} (Figure {number})", fontsize=10)
        bottom.set_xlabel("Round")
    axes[1, 0].set_yscale("symlog", linthresh=1e-2)
    axes[1, 0].set_ylim(-1e-3, None)
    axes[0, 0].set_ylabel("Objective")
    axes[1, 0].set_ylabel("Largest violation")
    figure.savefig(path, dpi=100)
