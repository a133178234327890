import os
import shlex
import subprocess
import sys

import pytest


@pytest.fixture
def shell(tmp_path):
    """Runs a line of bash, in which `po2synth` is this one, for what needs real descriptors."""

    def run(line, status=0, **environment):
        program = f'po2synth() {{ {shlex.quote(sys.executable)} -m po2synth "$@"; }}'
        done = subprocess.run(
            ["bash", "-c", f"set -o pipefail; {program}; {line}"],
            cwd=tmp_path,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        assert done.returncode == status, done.stderr.decode(errors="replace")
        return done

    return run
