"""The discrete Lagrangian solver: `minimize` for functions, `search` for problems of your own."""

from typing import TYPE_CHECKING, Any

from po2synth.dlm.engine import Outcome, Progress, search
from po2synth.dlm.problem import Problem
from po2synth.dlm.saddle import discrete_gradient, is_saddle_point, saddle_multipliers
from po2synth.dlm.settings import Adaptation, Settings

if TYPE_CHECKING:
    from po2synth.dlm.solver import make_problem, minimize
    from po2synth.dlm.thesis import Thesis

__all__ = [
    "Adaptation",
    "Outcome",
    "Problem",
    "Progress",
    "Settings",
    "Thesis",
    "discrete_gradient",
    "is_saddle_point",
    "make_problem",
    "minimize",
    "saddle_multipliers",
    "search",
]


def __getattr__(name: str) -> Any:
    """The names that need SciPy load it on first use; the engine alone does not."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from po2synth.dlm import solver

    return getattr(solver, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
