"""A release, taken from this repository's history, as a peer to measure against."""

import io
import subprocess
import tarfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def unpack_release(folder, release):
    """`python -m po2synth` then runs it, from within `folder`."""
    archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    for part in ("dlm", "hdl", "sim"):
        (folder / part).rename(folder / "po2synth" / part)
