"""The sizes that the compiled search is built for. Beyond them, splitting.py takes over."""

MAX_TARGETS = 400
MAX_BITS = 56
MAX_DEPTH = 200
# Up to this length a value is its own address in the successor table; longer ones are hashed.
DIRECT_BITS = 22
# Long constants need many helpers each, so fewer of them fit: targets * (bits - 20) at most.
MAX_LOAD = 800
FREE_BITS = 20


def is_searchable(target_count: int, bits: int) -> bool:
    return (
        target_count <= MAX_TARGETS
        and bits <= MAX_BITS
        and target_count * (bits - FREE_BITS) <= MAX_LOAD
    )
