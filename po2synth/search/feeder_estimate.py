"""Estimates the feeders of an adder graph of depth 2, in well under a microsecond.

A *feeder* is a value in the shared block that other adders read. On an FPGA it takes a row of
cells more than one that only a register reads. At depth 2 each feeder is one adder from the input,
so it is 2**k +- 1, and a set of feeders fits the bits of one integer: bit k for 2**k - 1, bit
31 + k for 2**k + 1, and bit 0 for the input. `hdl/mcm/feeders.py` builds the real graphs.
"""

from po2synth.base.arrays import Integers
from po2synth.base.compiled import subroutine
from po2synth.base.digits import odd_part, term_count

_PLUS = 31
_LARGEST = 1 << 30
_MOST_TERMS = 4  # that two levels of adders can make


@subroutine
def _bit_of(odd: int) -> int:
    """The bit that stands for this feeder; 0 for a number that is not 2**k +- 1."""
    power = odd + 1 if odd & 2 else odd - 1
    if power & (power - 1):
        return 0
    return 1 if odd == 1 else power if odd & 2 else power << _PLUS


@subroutine
def _partners(value: int, feeder: int) -> int:
    """The feeders from each of which, with `feeder`, one adder makes `value`."""
    found = _bit_of(odd_part(value - feeder) | 1) | _bit_of(odd_part(value + feeder))
    shifted = 2 * feeder
    while shifted < 2 * value:
        found |= _bit_of(abs(value - shifted)) | _bit_of(value + shifted)
        shifted *= 2
    return found


@subroutine
def _most_wanted(partners: Integers) -> int:
    """The bit that is set in the most masks; 0 if none is set."""
    offered = 0
    for mask in partners:
        offered |= mask
    best, most = 0, 0
    while offered:
        bit, votes = offered & -offered, 0
        for mask in partners:
            votes += mask & bit != 0
        if votes > most:
            best, most = bit, votes
        offered ^= bit
    return best


@subroutine
def _lowest_two_terms(value: int) -> int:
    """The magnitude of the sum of the two lowest signed digits of an odd value."""
    rest = value + 1 if value & 2 else value - 1
    return abs(value - rest + (rest & -rest) * (-1 if odd_part(rest) & 2 else 1))


@subroutine
def count_feeders(factors: Integers, missing: Integers, partners: Integers) -> int:
    """How many feeders a greedy choice needs, for those odd `factors` that depth 2 can build.

    `missing` and `partners` are working memory.
    """
    left = 0
    for value in factors:
        if 2 < term_count(value) <= _MOST_TERMS and value < _LARGEST:
            missing[left], partners[left] = value, 0
            left += 1
    chosen, feeder, count = 1, 1, 0
    while True:
        kept = 0
        for i in range(left):
            mask = partners[i] | _partners(missing[i], feeder)
            if not mask & chosen:
                missing[kept], partners[kept] = missing[i], mask
                kept += 1
        left = kept
        if not left:
            return count
        bit = _most_wanted(partners[:left]) or _bit_of(_lowest_two_terms(missing[0]))
        feeder = (bit >> _PLUS) + 1 if bit >> (_PLUS + 2) else bit - 1
        chosen, count = chosen | bit, count + 1
