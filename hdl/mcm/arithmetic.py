"""Bit counts and random numbers for the Numba kernels of the adder-graph search."""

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
    """The most signed powers of two in a value that this many levels of adders can build.

    Each level at most doubles them. The cap at 64 avoids overflow, and no value has that many.
    """
    return 1 << (depth if depth < 6 else 6)


@subroutine
def random_bits(space: Workspace) -> int:
    """31 random bits from Knuth's MMIX generator, whose state is kept in the workspace."""
    space.random_state = space.random_state * 6364136223846793005 + 1442695040888963407
    bits: int = (space.random_state >> 33) & 0x7FFFFFFF
    return bits
