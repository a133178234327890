from .results import Point as Point
from .results import Sweep as Sweep
from .runner import run_sweep as run_sweep
