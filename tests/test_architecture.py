"""The layers that pyproject.toml declares, and the other rules of the layout."""

import graphlib
import subprocess
import sys
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parent.parent
FOLDED_IN = ("dlm", "hdl", "sim")
LINTER = (
    "import sys, importlinter.cli as cli; sys.exit(cli.lint_imports(sys.argv[1], no_cache=True))"
)


@pytest.fixture
def site(tmp_path):
    """A folder that holds the source as it is installed: in one package."""
    for top in ("po2synth", *FOLDED_IN):
        for path in (ROOT / top).rglob("*.py"):
            copy = tmp_path / ("po2synth" if top in FOLDED_IN else "") / path.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(path.read_bytes())
    return tmp_path


def lint_imports(site):
    command = [sys.executable, "-c", LINTER, ROOT / "pyproject.toml"]
    return subprocess.run(command, cwd=site, capture_output=True, text=True)


def test_imports_point_one_way(site):
    verdict = lint_imports(site)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("hdl/model.py", "def later():\n    import po2synth.filters.design"),
        ("base/errors.py", "if TYPE_CHECKING:\n    import po2synth.base.paths"),
    ],
    ids=["upwards", "circle"],
)
def test_an_import_counts_wherever_it_stands(site, file, line):
    with (site / "po2synth" / file).open("a") as source:
        source.write(f"{line}\n")
    verdict = lint_imports(site)
    assert verdict.returncode == 1 and "BROKEN" in verdict.stdout


def test_no_file_is_in_a_circle_with_its_own_package(site, monkeypatch):
    """The contracts compare siblings, which leaves out each `__init__.py`."""
    monkeypatch.syspath_prepend(site)
    monkeypatch.delitem(sys.modules, "po2synth", raising=False)
    graph = grimp.build_graph("po2synth", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("po2synth.hdl.core") < order.index("po2synth.sim.runner")


def test_the_tests_mirror_the_folders():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    assert {folder for folder in folders if not (ROOT / folder).is_dir()} == {Path("promises")}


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
