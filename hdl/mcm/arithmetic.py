"""Bit counts and random numbers inside kernels."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from po2synth.hdl.mcm.workspace import Workspace, kernel


def _instruction(emit: Callable[[Any, Any], Any]) -> Any:
    """An int64 function of one int64, emitted in place, so that it costs no compilation."""

    def typer(_context: Any, _value: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, values: emit(builder, values[0])

    return intrinsic(typer)


def _emit_odd_part(builder: Any, value: Any) -> Any:
    return builder.ashr(value, builder.cttz(value, cgutils.false_bit))


def _emit_bit_length(builder: Any, value: Any) -> Any:
    return builder.sub(value.type(64), builder.ctlz(value, cgutils.false_bit))


def _emit_term_count(builder: Any, value: Any) -> Any:
    return builder.ctpop(builder.xor(value, builder.mul(value, value.type(3))))


# These mirror csd.py and int.bit_length for positive values; odd_part also keeps a minus sign.
odd_part = _instruction(_emit_odd_part)
bit_length = _instruction(_emit_bit_length)
term_count = _instruction(_emit_term_count)


@kernel
def most_terms(depth: int) -> int:
    """An adder at most doubles the terms, and no value here has 2**6 of them."""
    return 1 << (depth if depth < 6 else 6)


@kernel
def random_bits(space: Workspace) -> int:
    """31 bits from Knuth's MMIX generator; its state lives in the workspace, not in the thread."""
    space.random_state = space.random_state * 6364136223846793005 + 1442695040888963407
    bits: int = (space.random_state >> 33) & 0x7FFFFFFF
    return bits
