import numpy as np
import pytest
from scipy import integrate, optimize


def _plain_metrics(taps):
    """The six definitions, stated with SciPy's root finder and quadrature."""
    taps = np.asarray(taps, dtype=float)
    orders = np.arange(len(taps)) - (len(taps) - 1) / 2

    def amplitude(w):
        return np.cos(np.multiply.outer(w, orders)) @ taps

    def slope(w):
        return -np.sin(np.multiply.outer(w, orders)) @ (taps * orders)

    def root(function, low, high):
        return optimize.brentq(function, low, high, xtol=1e-15)

    def energy(error, low, high):
        return integrate.fixed_quad(lambda w: error(w) ** 2, low, high, n=2 * len(taps) + 30)[0]

    grid = np.linspace(1e-4, np.pi - 1e-4, 300 * len(taps))
    turns = np.flatnonzero(np.diff(np.sign(slope(grid))))
    peaks = np.array([0, *(root(slope, grid[i], grid[i + 1]) for i in turns)])
    passing, stopping = peaks[peaks < np.pi / 2], peaks[peaks > np.pi / 2]
    dp, ds = abs(amplitude(passing) - 1).max(), abs(amplitude(stopping)).max()
    wp = root(lambda w: amplitude(w) - (1 - dp), passing[-1], stopping[0])
    ws = root(lambda w: amplitude(w) - ds, passing[-1], stopping[0])
    return {
        "reconstruction_error": energy(
            lambda w: amplitude(w) ** 2 + amplitude(np.pi - w) ** 2 - 1, 0, np.pi / 2
        ),
        "passband_energy": energy(lambda w: amplitude(w) - 1, 0, wp),
        "stopband_energy": energy(amplitude, ws, np.pi),
        "passband_ripple": dp,
        "stopband_ripple": ds,
        "transition_width": ws - wp,
    }


@pytest.fixture(scope="session")
def plain_metrics():
    return _plain_metrics
