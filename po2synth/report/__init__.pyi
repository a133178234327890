from .page import write_report as write_report
from .plots import plot as plot
from .plots import save_plot as save_plot
