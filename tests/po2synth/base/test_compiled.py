import os
import subprocess
import sys

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from po2synth.base.compiled import kernel
from po2synth.base.digits import odd_part, term_count

CALLEE = """
from po2synth.base.compiled import subroutine

@subroutine
def step(value):
    return value + {}
"""
CALLER = """
import sys
from callee import step
from po2synth.base.compiled import kernel

@kernel
def twice(value):
    return step(step(value))

print(twice(0), bool(twice.stats.cache_hits), "scipy.linalg" in sys.modules)
"""


@kernel
def digits_of(value):
    return odd_part(value), term_count(value)


@given(st.integers(-(2**61), 2**61))
@example(0)
def test_compiled_digits_are_the_plain_ones(value):
    assert digits_of(value) == (odd_part(value), term_count(value))


def test_the_cache_loads_without_the_compiler_and_survives_edits_and_damage(tmp_path):
    def run(increment):
        (tmp_path / "callee.py").write_text(CALLEE.format(increment))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        command = [sys.executable, "-B", tmp_path / "caller.py"]
        return subprocess.check_output(command, env=environment, text=True).split()

    (tmp_path / "caller.py").write_text(CALLER)
    assert run(1)[:2] == ["2", "False"]
    assert run(1) == ["2", "True", "False"]
    assert run(5)[:2] == ["10", "False"]
    next(tmp_path.rglob("*.nbi")).write_bytes(b"damaged")
    assert run(5)[:2] == ["10", "False"]


def test_with_no_folder_to_write_to_it_compiles_anew(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    (tmp_path / "caller.py").write_text(CALLER)
    blocked = tmp_path / "__pycache__"
    blocked.touch()  # unlike a folder's permissions, a file stops root too
    folders = dict.fromkeys(("NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME"), str(blocked))
    command = [sys.executable, "-B", tmp_path / "caller.py"]
    output = subprocess.check_output(command, env=os.environ | folders, text=True)
    assert output.split()[:2] == ["2", "False"]
    assert not list(tmp_path.rglob("*.nbi"))


NEWER = "numba.version_info = numba.version_info._replace(short=(0, 999))"
CHANGED_NUMBAS = {
    "a class is gone": "del codegen.JITCodeLibrary",
    "a method has another parameter": (
        "old = caching.Cache._index_key; "
        "caching.Cache._index_key = lambda self, a, b, c=None: old(self, a, b)"
    ),
    "a class works in another way": (
        f"{NEWER}; old = codegen.JITCodeLibrary.__init__; "
        "codegen.JITCodeLibrary.__init__ = "
        "lambda self, *given: old(self, *given) if type(self) is codegen.JITCodeLibrary else 1 / 0"
    ),
    "nothing but its version": NEWER,
}


@pytest.mark.parametrize("change", CHANGED_NUMBAS)
def test_kernels_run_on_a_numba_whose_private_classes_have_changed(change, tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    (tmp_path / "caller.py").write_text(
        f"import numba\nfrom numba.core import caching, codegen\n{CHANGED_NUMBAS[change]}\n"
        f"{CALLER}print('po2synth.base.numba_internals' in sys.modules)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-B", tmp_path / "caller.py"]
    result, *_, uses_internals = subprocess.check_output(command, env=environment).split()
    assert result == b"2"
    assert (uses_internals == b"True") == (change == "nothing but its version")
    assert list(tmp_path.rglob("caller.twice*.nbi"))
