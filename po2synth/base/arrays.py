"""Array types, and the real values that fixed-point ones stand for."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def real_values(values: ArrayLike, fraction_bits: int, scale: float = 1.0) -> Floats:
    return np.asarray(np.array(values, dtype=float) / 2.0**fraction_bits / scale)
