"""The discrete Lagrangian solver: `minimize` for functions, `search` for problems of your own."""

from typing import TYPE_CHECKING

from po2synth.base.lazy import lazy_exports
from po2synth.dlm.engine.problem import Problem
from po2synth.dlm.engine.saddle import discrete_gradient, is_saddle_point, saddle_multipliers
from po2synth.dlm.engine.settings import Adaptation, Settings
from po2synth.dlm.engine.trajectory import Outcome, search
from po2synth.dlm.engine.trajectory import Snapshot as Progress

if TYPE_CHECKING:
    from po2synth.dlm.solver import make_problem, minimize
    from po2synth.dlm.thesis.options import Thesis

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

# These load SciPy, which the engine alone does not need.
_HOMES = {"Thesis": "thesis.options", "make_problem": "solver", "minimize": "solver"}
__getattr__ = lazy_exports(__name__, _HOMES)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
