"""The commands on machines that are unlike a developer's."""

import shutil
import sys
from pathlib import Path

import pytest

import po2synth

NAME = "мой  фильтр.txt"


@pytest.mark.parametrize(
    "environment",
    [
        {"PYTHONIOENCODING": "cp1252"},
        {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    ],
    ids=["cp1252", "ascii"],
)
def test_a_name_that_the_console_cannot_show(shell, tmp_path, environment):
    (tmp_path / NAME).write_text("3 -7 12 -7 3")
    shell(f"po2synth analyze '{NAME}' && po2synth verilog '{NAME}' -o 'ядро.v'", **environment)
    text = (tmp_path / "ядро.v").read_bytes()
    command = text.partition(b"// Command:")[2].splitlines()[0].decode()
    assert shell(command, **environment).stdout == text
    if "LC_ALL" not in environment:
        assert f"'{NAME}'" in command


def test_an_install_and_a_home_that_cannot_be_written(shell, tmp_path):
    # Files stand where the folders would go, which stops even the superuser.
    package, root = tmp_path / "site/po2synth", Path(po2synth.__file__).resolve().parent.parent
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(root / "po2synth", package, ignore=skipped)
    for folder in ("hdl", "dlm", "sim"):
        if (root / folder).exists():
            shutil.copytree(root / folder, package / folder, ignore=skipped, dirs_exist_ok=True)
    for marker in package.rglob("__init__.py"):
        marker.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    where = f"{sys.executable} -c 'import po2synth.hdl as h; print(h.__file__)'"
    done = shell(f"{where} && po2synth analyze 16c", PYTHONPATH=str(package.parent), **nowhere)
    assert done.stdout.startswith(bytes(package)) and b"stopband_ripple" in done.stdout
    assert not list(tmp_path.rglob("*.nbi"))
