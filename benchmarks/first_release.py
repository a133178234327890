"""The first release, taken from this repository's history, as a peer to measure against."""

import io
import json
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "c032e19"
_KEPT = ROOT / "build" / RELEASE


def unpack_release(folder, release=RELEASE):
    """`python -m po2synth` then runs it, from within `folder`."""
    archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    for part in ("dlm", "hdl", "sim"):
        (folder / part).rename(folder / "po2synth" / part)


def released_output(line):
    """What the release prints for a command with --json, and the file that holds it.

    Neither can change, so each command is run only once.
    """
    if not _KEPT.exists():
        unpack_release(_KEPT)
    path = _KEPT / ("_".join(line.split()) + ".out.json")
    if not path.exists():
        command = [sys.executable, "-m", "po2synth", *line.split(), "--json"]
        path.write_bytes(subprocess.check_output(command, cwd=_KEPT))
    return json.loads(path.read_text()), path.name
