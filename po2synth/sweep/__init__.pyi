from .results.points import Point as Point
from .results.sweep import Sweep as Sweep
from .runner import run_sweep as run_sweep
