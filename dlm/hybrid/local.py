"""The local step on continuous variables: SciPy's SLSQP, scaled, then Newton onto the boundary."""

import contextlib

import numpy as np
from scipy.linalg import qr
from scipy.optimize import Bounds, minimize

from po2synth.dlm.engine.problem import Array, Indices
from po2synth.dlm.hybrid.models import RealPart, Relaxation

_WORK_PER_ITERATION = 8
_NEWTON_STEPS = 10
_RESCALINGS = 4
_HUGE = 1e30


class _Abandon(Exception):
    """SLSQP has reached an undefined point, or is going nowhere."""


class _Scaled:
    """A model scaled for SLSQP: around the start, in units that make every gradient about 1."""

    def __init__(self, model: RealPart | Relaxation, start: Array, units: Array) -> None:
        self.model, self.start, self.units = model, start, units
        domain, functions = model.evaluator.domain, model.evaluator.functions
        self.low, self.high = domain.low[model.variables], domain.high[model.variables]
        self.origin = start[model.variables]
        self.lower, self.upper = functions.lower, functions.upper
        self.first_slopes = model.slopes(start) * units
        norms = np.linalg.norm(self.first_slopes, axis=1)
        self.flat = ~((norms > 0) & (norms < np.inf))
        self.scales = np.where(self.flat, 1.0, norms)
        self._values: tuple[bytes, Array] = (b"", norms)
        self._slopes = (np.zeros(len(units)).tobytes(), self.first_slopes)

    def point(self, offset: Array) -> Array:
        if not np.isfinite(offset).all():
            raise _Abandon
        point, moved = self.start.copy(), self.origin + offset * self.units
        # Rounding leaves a variable a hair off the bound that it was sent to.
        hair = 1e-14 * np.minimum(self.units, abs(moved - self.origin))
        moved = np.where(moved <= self.low + hair, self.low, moved)
        point[self.model.variables] = np.where(moved >= self.high - hair, self.high, moved)
        return point

    def values(self, offset: Array) -> Array:
        if self._values[0] != offset.tobytes():
            self._values = (offset.tobytes(), self.model.values(self.point(offset)))
        return self._values[1]

    def slopes(self, offset: Array) -> Array:
        if self._slopes[0] != offset.tobytes():
            self._slopes = (offset.tobytes(), self.model.slopes(self.point(offset)) * self.units)
        return self._slopes[1]

    def violations(self, offset: Array) -> Array:
        violations: Array = self.model.evaluator.violations(self.values(offset)) / self.scales[1:]
        return violations

    def bounds(self) -> Bounds:
        return Bounds((self.low - self.origin) / self.units, (self.high - self.origin) / self.units)

    def constraints(self) -> list[dict[str, object]]:
        equal = self.lower == self.upper
        above = np.flatnonzero(~equal & np.isfinite(self.lower))
        below = np.flatnonzero(~equal & np.isfinite(self.upper))
        signs = np.repeat([1.0, -1.0], [len(above), len(below)])
        limits = np.append(self.lower[above], self.upper[below])
        equalities = self._independent(np.flatnonzero(equal & ~self.flat[1:]))
        both = [
            self._rows("eq", equalities, self.lower[equalities], np.ones(len(equalities))),
            self._rows("ineq", np.append(above, below), limits, signs),
        ]
        return [rows for rows in both if rows]

    def _independent(self, components: Indices) -> Indices:
        """SLSQP gives up on equalities that repeat each other, so keep an independent set."""
        if len(components) < 2:
            return components
        normals = self.first_slopes[components + 1] / self.scales[components + 1, np.newaxis]
        triangle, order = qr(normals.T, mode="r", pivoting=True, check_finite=False)
        return np.sort(components[order[: np.count_nonzero(abs(np.diag(triangle)) > 1e-6)]])

    def _rows(
        self, kind: str, components: Indices, limits: Array, signs: Array
    ) -> dict[str, object]:
        rows = components + 1
        factors = signs / self.scales[rows]

        def margins(offset: Array) -> Array:
            margins: Array = factors * (self.values(offset)[rows] - limits)
            return np.fmin(np.fmax(margins, -_HUGE), _HUGE)

        def normals(offset: Array) -> Array:
            normals: Array = factors[:, np.newaxis] * self.slopes(offset)[rows]
            return normals

        return {"type": kind, "fun": margins, "jac": normals} if len(rows) else {}


def descend(
    model: RealPart | Relaxation,
    start: Array,
    *,
    reach: float = 1.0,
    precision: float = 1e-9,
    close: bool = False,
) -> Array:
    """A local minimum near `start`, or failing that a point of less violation.

    The first step is about `reach` units long, and the descent ends when it gains less than
    `precision` of that step's gain. A variable's unit is its range or, if the minimum is known to
    be `close`, its own size.
    """
    width = model.evaluator.domain.width
    for _ in range(_RESCALINGS):
        before = model.values(start)
        if not (len(model.variables) and np.isfinite(before[0]) and not np.isnan(before).any()):
            break
        own_size = np.minimum(width, np.maximum(abs(start), np.minimum(1e-2 * width, 1.0)))
        scaled = _Scaled(model, start, (own_size if close else width)[model.variables])
        offset = _sequential_quadratic(scaled, reach, precision)
        start = scaled.point(_restore(scaled, offset) if isinstance(model, RealPart) else offset)
        # From a steep start, the descent ends while the objective is still far from its least.
        after = model.values(start)[0]
        if not min(precision * scaled.scales[0], before[0] - after) > 1e3 * precision * abs(after):
            break
        close, reach = True, 0.1
    return start


def _sequential_quadratic(scaled: _Scaled, reach: float, precision: float) -> Array:
    """SLSQP's last defined iterate."""
    latest = np.zeros(len(scaled.units))
    base, factor = scaled.values(latest)[0], reach / scaled.scales[0]
    progress = _Stall(precision * reach)

    def objective(offset: Array) -> float:
        value = factor * (scaled.values(offset)[0] - base)
        return float(value) if abs(value) < _HUGE else _HUGE

    def gradient(offset: Array) -> Array:
        nonlocal latest
        scaled.model.evaluator.work += _WORK_PER_ITERATION
        value, violation = objective(offset), scaled.violations(offset).sum()
        if not (value < _HUGE and violation < _HUGE):
            raise _Abandon
        latest = offset.copy()
        if progress.has_stalled(value, violation):
            raise _Abandon
        slopes: Array = factor * scaled.slopes(offset)[0]
        return slopes

    with contextlib.suppress(_Abandon):
        result = minimize(
            objective,
            latest,
            jac=gradient,
            method="SLSQP",
            bounds=scaled.bounds(),
            constraints=scaled.constraints(),
            options={"maxiter": 60 + 3 * len(latest), "ftol": precision * reach},
        )
        if objective(result.x) < _HUGE and scaled.violations(result.x).sum() < _HUGE:
            latest = result.x
    return latest


class _Stall:
    """Notices when several iterations in a row leave objective and violation where they were."""

    def __init__(self, precision: float) -> None:
        self._precision = precision
        self._objective = self._violation = np.inf
        self._idle = 0

    def has_stalled(self, objective: float, violation: float) -> bool:
        noise = max(self._precision, 1e-2 * violation)
        moved = abs(objective - self._objective) > noise
        if moved or abs(violation - self._violation) > noise:
            self._objective, self._violation, self._idle = objective, violation, 0
        self._idle += 1
        return self._idle > 4


def _restore(scaled: _Scaled, offset: Array) -> Array:
    """Gauss-Newton steps on the violated constraints, for as long as they help."""
    for _ in range(_NEWTON_STEPS):
        violations = scaled.violations(offset)
        error = np.linalg.norm(violations)
        if not 1e-3 * scaled.model.evaluator.tolerance < _excess(scaled, violations) < np.inf:
            break
        step = _newton_step(scaled, offset)
        trials = (offset + length * step for length in (1.0, 0.25))
        better = [t for t in trials if np.linalg.norm(scaled.violations(t)) < 0.9 * error][:1]
        if not better:
            break
        offset = better[0]
    return offset


def _excess(scaled: _Scaled, violations: Array) -> float:
    """The largest violation, in the user's units or in ours, whichever makes it larger."""
    return float((violations * np.maximum(scaled.scales[1:], 1.0)).max(initial=0.0))


def _newton_step(scaled: _Scaled, offset: Array) -> Array:
    """The shortest step onto the violated constraints that keeps to the bounds and the others."""
    values, scales = scaled.values(offset)[1:], scaled.scales[1:]
    slopes, bounds = scaled.slopes(offset)[1:], scaled.bounds()
    # Aim a few roundings inside an inequality: with large values, its edge may be out of reach.
    sizes = abs(slopes) @ abs(scaled.origin / scaled.units + offset) + abs(values)
    inset = np.minimum(4e-16 * sizes, (scaled.upper - scaled.lower) / 2)
    lower, upper = scaled.lower + inset, scaled.upper - inset
    wanted = np.clip(values, lower, upper) - values
    held = np.isfinite(wanted) & ((wanted != 0) | (scaled.lower == scaled.upper))
    step, free = np.zeros(len(offset)), np.ones(len(offset), bool)
    for _ in range(8):
        matrix = slopes[held] / scales[held, np.newaxis]
        rest = wanted[held] / scales[held] - matrix[:, ~free] @ step[~free]
        if not (free.any() and np.isfinite(matrix).all() and np.isfinite(rest).all()):
            break
        step[free] = np.linalg.lstsq(matrix[:, free], rest, rcond=1e-7)[0]
        inside = np.clip(step, bounds.lb - offset, bounds.ub - offset)
        predicted = values + slopes @ inside
        broken = ~held & ((predicted < lower) | (predicted > upper))
        blocked, step = inside != step, inside
        if not (blocked.any() or broken.any()):
            break
        wanted = np.where(broken, np.clip(predicted, lower, upper) - values, wanted)
        free, held = free & ~blocked, held | broken
    return step
