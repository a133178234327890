"""One two-band QMF bank as an operation: two polyphase branches and a butterfly.

    analysis    x -+- even taps -+- sum -------- low
                   '- odd taps --'- difference - high

    synthesis   low --+- difference - even taps -+- y
                high -'- sum -------- odd taps --'

In a tree, a beat may hold other bands too, which only pass through.
"""

from collections.abc import Sequence

from po2synth.hdl.spec.transfer import Row, Transfer
from po2synth.hdl.structures.operation import Operation


def analysis_bank(
    taps: Sequence[int], words: int = 1, high_weight: int = 1, passed: Sequence[Row] = ()
) -> Operation:
    """Splits the first of a beat's `words` words. The rows `passed` follow the two bands."""
    halves = tuple(
        {(1 - k) * words: taps[k] for k in range(parity, len(taps), 2) if taps[k]}
        for parity in (0, 1)
    )
    rows = (*halves, *passed)
    butterfly = ({0: 1, 1: 1}, {0: high_weight, 1: -high_weight})
    after = (*butterfly, *({word: 1} for word in range(2, len(rows))))
    return Operation("analysis bank", Transfer(2, words, (rows,), (1,)), after=after)


def synthesis_bank(
    taps: Sequence[int],
    words: int = 2,
    high_weight: int = 1,
    passed: Sequence[Sequence[Row]] = ((), ()),
) -> Operation:
    """Merges the first two of a beat's `words` words. Its `passed` rows follow each output."""

    def half(parity: int) -> Row:
        return {parity - k // 2 * words: taps[k] for k in range(parity, len(taps), 2) if taps[k]}

    beats = tuple((half(parity), *passed[parity]) for parity in (0, 1))
    butterfly = ({0: 1, 1: -high_weight}, {0: 1, 1: high_weight})
    before = (*butterfly, *({word: 1} for word in range(2, words)))
    return Operation("synthesis bank", Transfer(1, words, beats, (0, 0)), before=before)
