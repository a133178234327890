import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {"dlm": {"dlm"}, "hdl": {"hdl"}, "sim": {"sim", "hdl"}}


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import, which hides what it uses"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(folder):
    names = {name for path in (ROOT / folder).rglob("*.py") for name in imported_names(path)}
    used = {[*name.split("."), ""][1] for name in names if name.split(".")[0] == "po2synth"}
    assert used - {"base"} == MAY_IMPORT[folder]


def test_help_loads_nothing_heavy():
    script = (
        "import sys, po2synth, po2synth.cli.main as cli\n"
        "cli.main(['--help'], standalone_mode=False)\n"
        "print(sorted({'numba', 'amaranth', 'matplotlib', 'scipy'} & sys.modules.keys()))"
    )
    output = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "design" in output.stdout and output.stdout.endswith("[]\n")
