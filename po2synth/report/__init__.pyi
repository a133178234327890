from .page.document import write_report as write_report
from .plots.sheet import plot as plot
from .plots.sheet import save_plot as save_plot
