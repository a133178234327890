"""The largest sets of constants that the compiled search takes. `splitting.py` does the rest.

These size the arrays in `workspace.py`.
"""

MAX_TARGETS = 400  # leaves room for their helpers among the workspace's 1024 nodes
MAX_BITS = 56  # so that shifted sums fit an int64
MAX_DEPTH = 200  # stands for "no limit"; depths are stored in a byte
# A value of up to this many bits is its own index in the table of successors, which then has
# four million slots. Longer values are hashed.
DIRECT_BITS = 22
# Long constants need many helpers each, and the successors grow with the square of their number.
# A rule of thumb keeps them within the table: targets * (bits - FREE_BITS) <= MAX_LOAD.
MAX_LOAD = 800
FREE_BITS = 20


def is_searchable(target_count: int, bits: int) -> bool:
    return (
        target_count <= MAX_TARGETS
        and bits <= MAX_BITS
        and target_count * (bits - FREE_BITS) <= MAX_LOAD
    )
