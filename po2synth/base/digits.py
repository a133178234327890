"""Canonical signed digits: an integer as the fewest signed powers of two."""

from operator import index


def csd_terms(value: int) -> tuple[tuple[int, int], ...]:
    """The (sign, shift) pairs with `value == sum(sign << shift)`, most significant first.

    No two shifts are adjacent, which makes the form unique and the shortest there is.
    """
    rest = index(value)
    terms = []
    while rest:
        shift = (rest & -rest).bit_length() - 1
        # The sign that also clears the next digit.
        sign = -1 if (rest >> shift) & 2 else 1
        terms.append((sign, shift))
        rest -= sign << shift
    return tuple(reversed(terms))


def term_count(value: int) -> int:
    """The number of signed powers of two in `value`: the bits in which x and 3x differ."""
    magnitude = abs(index(value))
    return (magnitude ^ 3 * magnitude).bit_count()


def odd_part(value: int) -> int:
    """The magnitude of `value` without its factors of two; 0 for 0."""
    magnitude = abs(index(value))
    return magnitude // (magnitude & -magnitude) if magnitude else 0
