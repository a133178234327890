import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """.ci/run installs every system package, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("PO2SYNTH_FORBID_SKIPS"):
        report.outcome = "failed"
    return report
