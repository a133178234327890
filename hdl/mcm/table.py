"""The table of *successors*: the odd values that one more adder could make, each with its depth.

A short value is its own index. Long ones are hashed, with linear probing.
"""

from po2synth.base.compiled import subroutine
from po2synth.hdl.mcm.workspace import MAX_SLOTS, UNREACHED, Workspace

_FIBONACCI_HASH = 0x9E3779B97F4A7C15 - (1 << 64)  # 2**64 over the golden ratio, as an int64


@subroutine
def _is_hashed(space: Workspace) -> bool:
    return bool(space.bound > 2 * MAX_SLOTS)


@subroutine
def is_crowded(space: Workspace) -> bool:
    """Whether the hash table is over three quarters full, where linear probing gets slow."""
    return _is_hashed(space) and bool(4 * space.successor_count > 3 * space.slot_count)


@subroutine
def slot_of(space: Workspace, value: int) -> int:
    """Where the odd `value` is in the table, or else the unreached slot where it would go."""
    if not _is_hashed(space):
        return value >> 1
    mask: int = space.slot_count - 1
    slot = (value * _FIBONACCI_HASH >> 40) & mask
    while space.slot_depths[slot] != UNREACHED and space.slot_values[slot] != value:
        slot = (slot + 1) & mask
    return slot


@subroutine
def value_at(space: Workspace, slot: int) -> int:
    value: int = space.slot_values[slot] if _is_hashed(space) else 2 * slot + 1
    return value


@subroutine
def enter_sums(space: Workspace, depth: int) -> None:
    """Note that each value in `sums` can be built at `depth`, and list the new ones."""
    depths, count, is_hashed = space.slot_depths, space.successor_count, _is_hashed(space)
    for position in range(space.sum_count):
        slot = slot_of(space, space.sums[position])
        if is_hashed:
            space.slot_values[slot] = space.sums[position]
        # Always written and only sometimes kept: a branch here would be unpredictable.
        space.successors[count] = slot
        count += depths[slot] == UNREACHED
        depths[slot] = min(depths[slot], depth)
    space.successor_count = count
