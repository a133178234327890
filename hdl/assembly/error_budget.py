"""Shares out, among a core's operations, the error that faithful rounding allows."""

from collections.abc import Sequence
from dataclasses import dataclass

from po2synth.hdl.passes.sequence import ErrorAllowance
from po2synth.hdl.spec.scaling import Scaling
from po2synth.hdl.structures.operation import Operation, last_that_sums


@dataclass(frozen=True)
class ErrorBudget:
    """Dropped bits may use `share` of one output LSB. The final rounding takes another LSB."""

    operations: Sequence[Operation]
    scaling: Scaling
    share: float

    def allowance(self, index: int, *, rounds_output: bool) -> ErrorAllowance:
        """An operation gets a part that goes with its size, and the last gets what is left."""
        allowed = self.share * ((1 << self.scaling.shift) - 1)
        if index == last_that_sums(self.operations):
            gain = 1 if rounds_output else self.scaling.multiplier
            return ErrorAllowance([allowed / gain], is_total=True)
        sizes = [_size(operation) for operation in self.operations]
        own = allowed * sizes[index] / sum(sizes)
        gains = _error_gains(self.operations[index + 1 :], self.scaling.multiplier)
        return ErrorAllowance([own / gain for gain in gains], is_total=False)


def _size(operation: Operation) -> int:
    """About how many adders it has."""
    if operation.sums:
        return operation.sums.order
    return 0 if operation.regroups else sum(map(len, operation.transfer.rows))


def _error_gains(operations: Sequence[Operation], multiplier: int) -> list[float]:
    """For each word that enters these operations, the most that an error in it can grow."""
    gains = [float(multiplier)] * operations[-1].unmixed.transfer.words_out
    for operation in reversed(operations):
        transfer = operation.unmixed.transfer
        earlier = [1.0] * transfer.words
        for beat in transfer.beats:
            for row, gain in zip(beat, gains, strict=True):
                through = gain * sum(map(abs, row.values()))
                for word in {position % transfer.words for position in row}:
                    earlier[word] = max(earlier[word], through)
        gains = earlier
    return gains
