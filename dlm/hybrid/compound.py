"""A move of many variables at once, chosen by an integer program on measured single moves.

The model adds up the effects of moving one variable at a time. It is exact for functions that
are sums of one term for each variable, linear in the real ones, and a guess for any others.
"""

from typing import NamedTuple

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluator
from po2synth.dlm.blackbox.moves import both_ways
from po2synth.dlm.blackbox.slopes import real_slopes
from po2synth.dlm.engine.problem import Array
from po2synth.dlm.hybrid.integer_program import BranchAndBound, IntegerProgram

_PRICE_OF_VIOLATION = 1e3
# A simplex step costs about one evaluation, and one more for this many entries of the tableau.
_ENTRIES_PER_WORK = 10_000
_MOST_ENTRIES = 250_000


class _Column(NamedTuple):
    """One unit of it adds `effect` to the values and `shift` to the position of `variable`.

    Of a variable's `exclusive` columns, at most one is taken.
    """

    variable: int
    shift: float
    effect: Array
    low: float = 0.0
    high: float = 1.0
    integral: bool = True
    exclusive: bool = True


def compound_step(evaluator: Evaluator, point: Array, extent: float, work: float) -> Array | None:
    """The best point that the model finds within `work`, or None if none beats `point`.

    `extent` is logarithmic: at 1 a variable may cross its whole range; at 0 a real one may cross
    a thousandth of it, and a discrete one a few places.
    """
    domain, base = evaluator.domain, evaluator.value(point)
    if not np.isfinite(base).all():
        return None
    columns = _real_columns(evaluator, point, 1e-3 ** (1 - extent))
    for variable in domain.discretes.tolist():
        columns += _discrete_columns(evaluator, point, variable, extent)
    amounts = _solve(evaluator, base, columns, work) if columns else None
    if amounts is None:
        return None
    positions = domain.positions(point)
    for column, amount in zip(columns, amounts, strict=False):
        positions[column.variable] += column.shift * (round(amount) if column.integral else amount)
    proposal = domain.at(positions)
    return proposal if (proposal != point).any() else None


def _real_columns(evaluator: Evaluator, point: Array, share: float) -> list[_Column]:
    domain, slopes = evaluator.domain, real_slopes(evaluator, point).T
    columns = []
    for variable, slope in zip(domain.reals.tolist(), slopes, strict=True):
        reach = share * domain.width[variable]
        low = max((domain.low[variable] - point[variable]) / reach, -1.0)
        high = min((domain.high[variable] - point[variable]) / reach, 1.0)
        columns.append(_Column(variable, reach, slope * reach, low, high, False, False))
    return columns


def _discrete_columns(
    evaluator: Evaluator, point: Array, variable: int, extent: float
) -> list[_Column]:
    """One integer column if the variable acts linearly, else a choice among measured moves."""
    domain = evaluator.domain
    last, position = domain.last[variable], domain.positions(point)[variable]
    far = last**extent
    sizes = np.arange(1.0, last + 1) if last <= 6 else np.ceil([1, 2, far / 2, far])
    points = domain.along(point, variable, both_ways(sizes))
    shifts = domain.positions(points)[:, variable] - position
    effects = evaluator.values(points) - evaluator.value(point)
    slope = effects[0] / shifts[0]
    if (abs(effects - np.outer(shifts, slope)) <= 1e-7 * abs(effects)).all():
        low, high = min(shifts.min(), 0.0), max(shifts.max(), 0.0)
        return [_Column(variable, 1.0, slope, low, high, exclusive=False)]
    moves = zip(shifts, effects, strict=True)
    return [
        _Column(variable, shift, effect) for shift, effect in moves if np.isfinite(effect).all()
    ]


def _solve(evaluator: Evaluator, base: Array, columns: list[_Column], work: float) -> Array | None:
    program, cost_of_staying = _program(evaluator, base, columns)
    entries = len(program.matrix) * sum(program.matrix.shape)
    if entries > _MOST_ENTRIES:
        return None
    work_per_step = 1 + entries / _ENTRIES_PER_WORK
    # However little work was offered, leave enough steps to solve the root.
    steps = work / work_per_step + 2 * sum(program.matrix.shape)
    solver = BranchAndBound(program, cost_of_staying - 1e-9, int(steps))
    amounts = solver.solve(evaluator.check_time)
    evaluator.work += solver.steps * work_per_step
    return amounts


def _program(
    evaluator: Evaluator, base: Array, columns: list[_Column]
) -> tuple[IntegerProgram, float]:
    """The model, and its cost if nothing moves. A violated row may stay so, at a high price."""
    effects = np.array([column.effect for column in columns]).T
    scales = np.array([_row_scale(abs(row[row != 0])) for row in effects])
    effects = effects / scales[:, np.newaxis]
    functions = evaluator.functions
    lower, upper = (np.array([functions.lower, functions.upper]) - base[1:]) / scales[1:]
    shortfall = np.clip(0.0, lower, upper)
    slack = np.diag(np.sign(shortfall))[:, shortfall != 0]
    allowance, spare = abs(shortfall[shortfall != 0]), slack.shape[1]
    price = _PRICE_OF_VIOLATION * max(abs(effects[0]).max(), 1.0)
    owners = np.array([column.variable if column.exclusive else -1 for column in columns])
    one_each = owners == np.unique(owners[owners >= 0])[:, np.newaxis]
    program = IntegerProgram(
        cost=np.append(effects[0], np.full(spare, price)),
        matrix=np.block([[effects[1:], slack], [one_each, np.zeros((len(one_each), spare))]]),
        lower=np.append(lower, np.zeros(len(one_each))),
        upper=np.append(upper, np.ones(len(one_each))),
        low=np.append([column.low for column in columns], np.zeros(spare)),
        high=np.append([column.high for column in columns], allowance),
        integral=np.array([column.integral for column in columns] + [False] * spare),
    )
    return program, price * allowance.sum()


def _row_scale(sizes: Array) -> float:
    """The geometric middle of a row's entries, so that the solver's tolerances blur neither end."""
    if not len(sizes):
        return 1.0
    return float(max(np.sqrt(sizes.min()) * np.sqrt(sizes.max()), 1e-3 * sizes.max()))
