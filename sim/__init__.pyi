from .audio import RoundTrip as RoundTrip
from .audio import round_trip as round_trip
from .bench.report import Check as Check
from .bench.report import Report as Report
from .export.vectors import export_testbench as export_testbench
from .runner import simulate as simulate
