"""The discrete Lagrangian solver."""

from po2synth.dlm.engine import Outcome, Progress, search
from po2synth.dlm.problem import Problem
from po2synth.dlm.settings import Adaptation, Settings

__all__ = ["Adaptation", "Outcome", "Problem", "Progress", "Settings", "search"]
