"""What the structures that read their samples from memory have in common.

They take many slots for one sum. Each slot reads a few samples and weighs them, and one
accumulator adds up the slots. An operation's sums follow one another, word by word.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from po2synth.hdl.flow.builder import Builder, Words
from po2synth.hdl.flow.nodes import Accumulate, Constant, Term
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.structures.operation import Context, Operation


class TimeBudget:
    """Works out how many slots an operation's sums may take, and makes their schedule.

    There is one sum for each output word. Sums that share a deadline have the same *owner*, and
    together they must fit in `room` slots. `owners` has each sum's owner.

    Normally the owner is the input beat that completes the sum. But if `is_spaced`, a later section
    needs the outputs at even intervals. Each output beat, or each `output_group` of them, is then
    an owner.
    """

    def __init__(self, operation: Operation, context: Context) -> None:
        self._operation, self._context = operation, context
        transfer, runs = operation.transfer, operation.outputs_caused
        self._batched = transfer.takes > 1 or (operation.channels > 1 and runs[0] > 1)
        group = operation.output_group
        self.is_spaced = context.spaces and max(runs) > group
        self.room = context.room(operation, runs, self._batched)
        if self.is_spaced:
            self.room //= max(runs) // group
        owners = np.arange(len(transfer.beats)) // group if self.is_spaced else transfer.causes
        self.owners: list[int] = np.repeat(owners, transfer.words_out).tolist()

    def busiest(self, lengths: Sequence[int]) -> int:
        """The most slots that any owner takes, if sum i takes `lengths[i]`."""
        return int(np.bincount(self.owners, lengths).max())

    def padded(self, lengths: Sequence[int]) -> list[int]:
        """The sums' lengths, with the idle slots that make spaced outputs take equally long."""
        padded = list(lengths)
        if self.is_spaced:
            words = self._operation.transfer.words_out * self._operation.output_group
            longest = self.busiest(lengths)
            for first in range(0, len(padded), words):
                padded[first] += longest - sum(lengths[first : first + words])
        return padded

    def builder(self, lengths: Sequence[int]) -> Builder:
        """An empty graph, whose schedule has sums of these lengths."""
        operation, words = self._operation, self._operation.transfer.words_out
        segments = tuple(sum(lengths[at : at + words]) for at in range(0, len(lengths), words))
        group = operation.output_group
        schedule = Schedule(
            segments,
            operation.outputs_caused,
            emits=tuple(end - 1 for end in accumulate(segments)),
            channels=operation.channels,
            batched=self._batched,
            pause=(self.room - sum(segments[:group])) // group if self.is_spaced else 0,
            burst=operation.burst,
        )
        return self._context.builder(operation, schedule)


def common_shift(operation: Operation) -> int:
    """The number of low zero bits that all the weights have."""
    weights = (weight for row in operation.transfer.rows for weight in row.values())
    return min((weight & -weight).bit_length() - 1 for weight in weights)


def accumulated(
    builder: Builder,
    terms: Sequence[Term],
    lengths: Sequence[int],
    powers: Sequence[int],
    owed: Sequence[int],
    rise: int = 1,
) -> Term:
    """For each sum, the total of `terms << powers[phase]` over its slots.

    The terms negate by inverting bits, and ~x is -x - 1. So in each slot they fall short by
    `owed[phase]` LSBs. The accumulator's carry input can add one of those. Its start value can
    add them all, if every sum is short by the same amount. Otherwise they take an adder.
    """
    low = min(word.low for word in builder.input_words)
    starts = list(accumulate(lengths, initial=0))
    totals_owed = {sum(owed[at] << powers[at] for at in range(*run)) for run in pairwise(starts)}
    carries, start = frozenset[int](), 0
    if max(owed) <= 1:
        carries = frozenset(phase for phase, units in enumerate(owed) if units)
    elif len(totals_owed) == 1:
        start = totals_owed.pop()
    else:
        values = tuple(units << low for units in owed)
        terms = [*terms, builder.add(Constant(name="carries", values=values, low=low))]
    total = builder.total("terms", terms)
    accumulator = Accumulate(
        name="total",
        operands=(total,),
        powers=tuple(powers),
        firsts=tuple(starts[:-1]),
        unit=low,
        rise=rise,
        start=start,
        carries=carries,
    )
    return builder.add(accumulator)


def output_words(
    builder: Builder, operation: Operation, total: Term, lengths: Sequence[int]
) -> Words:
    """An output beat's words. Each but the last waits in a register while the next is summed."""
    count, ends = operation.transfer.words_out, [end - 1 for end in accumulate(lengths)]
    earlier = [
        builder.register(f"result{word}", total, tuple(ends[word::count]))
        for word in range(count - 1)
    ]
    shift = common_shift(operation)
    words = [word.scaled(1, shift) for word in [*earlier, total]]
    return builder.mixed("band", words, operation.after)
