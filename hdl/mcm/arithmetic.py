"""Bit counts and random numbers inside kernels."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from po2synth.base.compiled import subroutine
from po2synth.hdl.mcm.workspace import Workspace


def _emit_bit_length(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return builder.sub(values[0].type(64), builder.ctlz(values[0], cgutils.false_bit))


# int.bit_length of a positive value, emitted in place, so that it costs no compilation.
bit_length = intrinsic(lambda _context, _value: (types.int64(types.int64), _emit_bit_length))


@subroutine
def most_terms(depth: int) -> int:
    """An adder at most doubles the terms, and no value here has 2**6 of them."""
    return 1 << (depth if depth < 6 else 6)


@subroutine
def random_bits(space: Workspace) -> int:
    """31 bits from Knuth's MMIX generator; its state lives in the workspace, not in the thread."""
    space.random_state = space.random_state * 6364136223846793005 + 1442695040888963407
    bits: int = (space.random_state >> 33) & 0x7FFFFFFF
    return bits
