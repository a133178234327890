import subprocess

import pytest

from po2synth.sim.simulators.verilator import find_verilator


@pytest.fixture
def lint(tmp_path):
    """Verilator's complaints about files in the test's folder."""
    verilator = find_verilator()
    if verilator is None:
        pytest.skip("Verilator is not installed")

    def complaints(*arguments):
        command = [verilator.program, "--lint-only", "-Wall", *arguments]
        run = subprocess.run(
            command, cwd=tmp_path, env=verilator.environment, capture_output=True, text=True
        )
        assert bool(run.returncode) == bool(run.stderr)
        return run.stderr

    return complaints
