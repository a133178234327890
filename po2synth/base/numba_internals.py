"""Faster starts, by way of Numba's private classes. Importing this fails if they have changed.

Numba's defaults suit a long session. A command that ends in a second needs a cache that loads
without the compiler, and a first run that generates machine code only for what Python calls.
"""

import inspect
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import caching, codegen, compiler, dispatcher
from numba.core.types.misc import unliteral
from numba.extending import is_jitted

_NEWEST_TESTED = (0, 68)
_DECLARING_FILE = str(Path(__file__).with_name("compiled.py"))  # its options shape every kernel
# The methods that this file overrides or calls, and how many parameters each takes.
_METHODS = {
    caching.FunctionCache: {
        "load_overload": 3,
        "_load_overload": 3,
        "save_overload": 3,
        "_index_key": 3,
        "flush": 1,
    },
    codegen.JITCodeLibrary: {
        "_optimize_functions": 2,
        "_optimize_final_module": 1,
        "_finalize_final_module": 1,
    },
    compiler.Compiler: {"define_pipelines": 1},
    dispatcher.Dispatcher: {"get_call_template": 3},
}
# Kernels allocate nothing, so they can do without Numba's reference counts, whose atomic updates
# make threads that share an array wait for each other.
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}


def cached(function: Callable[..., Any], **options: Any) -> Any:
    """Like `numba.njit(cache=True)`, with a cache that loads quickly."""
    compiled = numba.njit(**_OPTIONS, **options)(function)
    with suppress(RuntimeError):  # with no folder to write to, every run compiles
        compiled._cache = _Cache(function)
    return compiled


def linked(function: Callable[..., Any], **options: Any) -> Any:
    """Like `numba.njit`, but machine code is generated only inside the function's callers."""
    only_a_part = {"pipeline_class": _Part, "no_cpython_wrapper": True}
    compiled = numba.njit(**only_a_part, **_OPTIONS, **options)(function)
    # Numba would compile it again for each constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: template(
        tuple(map(unliteral, args)), {name: unliteral(kind) for name, kind in keywords.items()}
    )
    return compiled


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, and SciPy. Loading needs neither."""
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged file, or an older version's whose classes are gone
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        # A full disk costs the next run its time, not this one its result.
        with suppress(Exception):
            super().save_overload(signature, result)

    def _index_key(self, signature: Any, generator: Any) -> Any:
        """Numba notices an edit only in the kernel's own file, and would run a stale callee."""
        files = sorted(_source_files(self._py_func, {__file__, _DECLARING_FILE}))
        checksums = tuple(zlib.crc32(Path(file).read_bytes()) for file in files)
        return super()._index_key(signature, generator), checksums


def _source_files(function: Any, found: set[str]) -> set[str]:
    """Add the file of `function` to `found`, and those that it takes compiled functions from."""
    if (file := function.__globals__["__file__"]) not in found:
        found.add(file)
        for callee in filter(is_jitted, list(function.__globals__.values())):
            _source_files(callee.py_func, found)
    return found


class _Part(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _LinkedOnly(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()


class _LinkedOnly(codegen.JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is never run by itself, so is optimised and assembled only in its callers."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _check_methods() -> None:
    for owner, methods in _METHODS.items():
        for name, count in methods.items():
            if len(inspect.signature(getattr(owner, name)).parameters) != count:
                raise ImportError(f"Numba has changed {owner.__name__}.{name}")


def _check_by_trial() -> None:
    """Compile and run a tiny kernel. It is cached too, so only the first run pays for this."""
    if cached(_doubled_twice)(3) != 12:
        raise ImportError("Numba compiles wrongly with our changes to it")


def _doubled_twice(value: int) -> int:
    return int(_doubled(_doubled(value)))


_check_methods()
_doubled = linked(lambda value: 2 * value)
if numba.version_info.short > _NEWEST_TESTED:
    _check_by_trial()
