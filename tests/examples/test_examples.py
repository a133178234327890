import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_amaranth_design_cuts_only_the_treble(tmp_path):
    script = EXAMPLES / "amaranth_integration.py"
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert printed == "Gain at 0.1 pi: 1.00\nGain at 0.9 pi: 0.25\n"


def test_the_ci_recipe_catches_a_stale_core(tmp_path):
    workflow = (EXAMPLES / "ci" / "github-workflow.yml").read_text()
    (step,) = re.findall(r"run: (sh scripts/.*)", workflow)
    shutil.copytree(EXAMPLES / "ci", tmp_path / "scripts")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def run(design, **variables):
        (tmp_path / "design.json").write_text(design)
        environment = {**os.environ, "PATH": path, **variables}
        return subprocess.run(step.split(), cwd=tmp_path, env=environment).returncode

    def failures():
        files = sorted((tmp_path / "results").iterdir())
        return [len(ElementTree.parse(file).findall(".//failure")) for file in files]

    assert run("[-1, 10, 10, -1]", UPDATE="1") == 0
    assert run("[-1, 10, 10, -1]") == 0
    assert failures() == [0, 0]
    assert run("[-1, 9, 9, -1]") == 1
    assert all(failures())
