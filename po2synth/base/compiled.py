"""How kernels are compiled, and kept on disk.

Numba's defaults suit a long session. A command that ends in a second needs a cache that loads
without the compiler, and a first run that generates machine code only for what Python calls.
"""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, cgutils, codegen, compiler
from numba.core.types.misc import unliteral
from numba.extending import is_jitted, lower_builtin, type_callable

from po2synth.base.arrays import Floats
from po2synth.base.digits import odd_part, term_count

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without Numba's reference counts, whose atomic updates
# make threads that share an array wait for each other.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile `function` for Python to call, keep it on disk, and let threads share it."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # with no folder to write to, every run compiles
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile `function` as a part of the kernels that call it."""
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled = numba.njit(pipeline_class=_Part, **wrappers, **_OPTIONS)(function)
    # Numba would compile it again for each constant that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: template(
        tuple(map(unliteral, args)), {name: unliteral(kind) for name, kind in keywords.items()}
    )
    return cast(Function, compiled)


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
        with suppress(
            Exception
        ):  # a full disk costs the next run its time, not this one its result
            super().save_overload(signature, result)

    def _index_key(self, signature: Any, generator: Any) -> Any:
        """Numba notices an edit only in the kernel's own file, and would run a stale callee."""
        files = sorted(_source_files(self._py_func, {__file__}))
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


def _instructions_for(function: Callable[[int], int]) -> Callable[[Callable[..., Any]], None]:
    """Let kernels call a function of a magnitude, as the few instructions that `emit` gives."""

    def register(emit: Callable[..., Any]) -> None:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value = context.cast(builder, arguments[0], signature.args[0], numba.int64)
            negative = cgutils.is_neg_int(builder, value)
            return emit(builder, builder.select(negative, builder.neg(value), value))

        type_callable(function)(lambda _: lambda value: numba.int64)
        lower_builtin(function, numba.types.Integer)(lower)

    return register


@_instructions_for(odd_part)
def _emit_odd_part(builder: Any, magnitude: Any) -> Any:
    zeros = builder.cttz(magnitude, cgutils.false_bit)
    return builder.lshr(magnitude, builder.and_(zeros, magnitude.type(63)))


@_instructions_for(term_count)
def _emit_term_count(builder: Any, magnitude: Any) -> Any:
    return builder.ctpop(builder.xor(magnitude, builder.mul(magnitude, magnitude.type(3))))


@subroutine
def dot(left: Floats, right: Floats) -> float:
    """The sum of left[i] right[i], over the length of `left`."""
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total
