"""A set of linear bounds on real coefficients, and the model of its interior for the beam."""

import math
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.search.minimax import Slabs
from po2synth.search.model import Model

_FAR = 12.0  # standard deviations, from where a bound is left out of the model


class Bounds(NamedTuple):
    """lower <= rows @ x <= upper, in units of a ripple."""

    rows: Floats
    lower: Floats
    upper: Floats


def interior_model(bounds: Bounds, inside: Floats, margin: float) -> Model:
    """A Gaussian that mimics the polytope: a node's score is how little volume it has left.

    It is the Dikin ellipsoid at the analytic centre, scaled to be exact for a cube. `inside` is
    any point within the bounds, and the model keeps `margin` away from each of them.
    """
    centre, spread, leverage = Slabs(*bounds).centre(inside)
    size = len(centre)
    shaping = np.count_nonzero(leverage > 0.02 * (leverage @ leverage) / size)
    spread = spread * math.sqrt(shaping / (1.5 * size))
    values = bounds.rows @ centre
    slack = np.append(bounds.upper - values, values - bounds.lower) - margin
    near = slack < _FAR * np.tile(np.linalg.norm(bounds.rows @ spread, axis=1), 2)
    return Model(
        centre=centre,
        value=0.0,
        gradient=np.zeros(size),
        spread=spread,
        jacobian=np.vstack([bounds.rows, -bounds.rows])[near],
        slack=slack[near],
        multipliers=np.zeros(np.count_nonzero(near)),
    )
