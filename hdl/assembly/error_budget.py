"""Shares out, among a core's sections, the error that faithful rounding allows.

An output may be off by less than one LSB either way, so its error may fill an interval of two LSBs.
The final rounding takes one. The other is for the bits that are dropped inside the core.

Each operation gets a part of that LSB in proportion to its adders, since it saves a cell in each
of them for a bit that it drops. Its part is then divided by the worst-case gain of all that follows
it. The last operation gets whatever the others have left.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.passes.sequence import ErrorAllowance
from po2synth.hdl.spec.scaling import Scaling
from po2synth.hdl.spec.transfer import Row, Transfer
from po2synth.hdl.structures.candidates import CandidateStructure
from po2synth.hdl.structures.operation import Operation, last_that_sums

# The fraction of an operation's error allowance that goes to a butterfly before its filters. The
# butterfly sets the width of their history, where a bit costs as much as in the filters' output.
_BUTTERFLY_SHARE = 0.5


@dataclass(frozen=True)
class RoundingBudget:
    """Dropped bits may use `share` of one output LSB."""

    operations: Sequence[Operation]
    scaling: Scaling
    share: float

    def allowance(
        self, index: int, candidate: CandidateStructure, place: int
    ) -> ErrorAllowance | None:
        """The error allowed in section `place` of operation `index`; None if it must be exact."""
        sections = [operation for _, operation in candidate.plans]
        if sections[place].regroups:
            return None
        allowed = self.share * ((1 << self.scaling.shift) - 1)
        if index == last_that_sums(self.operations) and place >= candidate.main:
            is_scaled = place == len(sections) - 1
            gain = 1 if is_scaled else self.scaling.multiplier
            return ErrorAllowance([allowed / gain], is_total=True)
        adders = [_adders(operation) for operation in self.operations]
        own = allowed * adders[index] / max(sum(adders), 1)
        if candidate.main and _adders(sections[0]):
            own *= _BUTTERFLY_SHARE if place < candidate.main else 1 - _BUTTERFLY_SHARE
        if not own or not _adders(sections[place]):
            return None
        later = [*sections[place + 1 :], *self.operations[index + 1 :]]
        gains = _error_gains(sections[place].unmixed.transfer, later) * self.scaling.multiplier
        return ErrorAllowance((own / gains).tolist(), is_total=False)


def _adders(operation: Operation) -> int:
    """Estimates an operation's adders, at one for each weight. Copying a word takes none."""
    if operation.sums:
        return operation.sums.order
    rows = (*operation.transfer.rows, *(operation.before or ()))
    return sum(len(row) for row in rows if not _is_shift(row))


def _error_gains(transfer: Transfer, later: Sequence[Operation]) -> NDArray[np.float64]:
    """For each output word of `transfer`, a gain g. If each word errs by up to 1 / g, then no
    output of the core errs by more than 1. Words that are only copied or shifted add no error."""
    steps = [_absolute_gains(operation.unmixed.transfer) for operation in later]

    def worst_output(errors: NDArray[np.float64]) -> float:
        for gains in steps:
            errors = (gains @ errors).max(axis=0)
        return float(errors.max())

    alone = np.array([max(worst_output(word), 1) for word in np.eye(transfer.words_out)])
    is_computed = [not all(map(_is_shift, rows)) for rows in zip(*transfer.beats, strict=True)]
    return np.asarray(alone * max(worst_output(np.array(is_computed) / alone), 1))


def _absolute_gains(transfer: Transfer) -> NDArray[np.float64]:
    """The sums of |weights|, by output beat, output word and input word."""
    gains = np.zeros((len(transfer.beats), transfer.words_out, transfer.words))
    for turn, beat in enumerate(transfer.beats):
        for place, row in enumerate(beat):
            for position, weight in row.items():
                gains[turn, place, position % transfer.words] += abs(weight)
    return gains


def _is_shift(row: Row) -> bool:
    return sum(weight.bit_count() for weight in row.values()) <= 1
