"""`po2synth design` beside the first release, for time and results."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from first_release import RELEASE, unpack_release
from measuring import run_sections
from publishing import markdown_table

COMMAND = "design 32e --bits 3"
REPEATS = 5


def run(line, folder, cache):
    """A command's CPU seconds, design, and seconds by the clock. `folder` is on the path."""
    environment = os.environ | {
        "NUMBA_CACHE_DIR": str(cache),
        "PYTHONPYCACHEPREFIX": str(folder.parent / "bytecode"),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    command = [sys.executable, "-m", "po2synth", *line.split(), "--json"]
    before, start = sum(os.times()[2:4]), time.perf_counter()
    output = subprocess.run(command, cwd=folder, env=environment, capture_output=True).stdout
    return sum(os.times()[2:4]) - before, json.loads(output), time.perf_counter() - start


def compare(title, line, sides, repeats):
    """Take turns, so that both sides meet the same load, and keep each one's best."""
    runs = [[run(line, *side) for side in sides] for _ in range(repeats)]
    then, now = (min(side, key=lambda result: result[0]) for side in zip(*runs, strict=True))
    same = then[1]["coefficients"] == now[1]["coefficients"]
    adders = " to ".join(str(result[1]["adders"]["total"]) for result in (then, now))
    ratios = f"{now[0] / then[0]:.2f}", f"{now[2] / then[2]:.2f}"
    figures = f"{then[0]:.2f} s", f"{now[0]:.2f} s", *ratios
    return [title or f"`{line}`", *figures, "the same" if same else f"{adders} adders"]


def start_up(_):
    with tempfile.TemporaryDirectory() as name:
        release, checkout = Path(name, "release"), Path(name, "checkout")
        unpack_release(release)
        checkout.mkdir()  # with nothing in it, the installed package is found
        for folder in (release, checkout):  # fills the cache of bytecode
            run("analyze 32e", folder, Path(name, "unused"))
        sides = [(folder, folder / "kernels") for folder in (release, checkout)]
        rows = [
            compare(f"`{COMMAND}`, first run ever", COMMAND, sides, 1),
            compare("", COMMAND, sides, REPEATS),
            compare("Its fixed part", f"{COMMAND} --time-limit 1e-9", sides, REPEATS),
            compare("", f"{COMMAND} --minimize adders", sides, 1),
            compare("", "design 64d --bits 4", sides, 1),
        ]
    header = ["Command", RELEASE, "This version", "Ratio", "By the clock", "Design"]
    return markdown_table(header, rows)


if __name__ == "__main__":
    run_sections(__doc__, "qmf-results.md", {"start-up": start_up})
