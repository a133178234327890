"""What every format's parser finds in a file: arrays of cells that are not yet numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from po2synth.base.errors import InputError
from po2synth.files.values.options import ReadOptions

MAX_TAPS = 16_384
MAX_VALUES = 100_000
MAX_NESTING = 16
MAX_TEXT_BYTES = 4 << 20
MAX_BINARY_BYTES = 16 << 20

Number = int | float


class Cell(NamedTuple):
    """A value as a file has it, and its line there (0 where a format has none)."""

    value: str | Number
    line: int = 0

    @property
    def text(self) -> str:
        return str(self.value)

    def refusal(self, complaint: str) -> InputError:
        place = f"line {self.line}: " if self.line else ""
        return InputError(f"{place}{quoted(self.text)} {complaint}")


@dataclass(frozen=True)
class Array:
    """A scalar, vector or table, with the radix and word length that the file gives it.

    `problem` says why it can't be read, which matters only if it turns out to be the one wanted.
    `is_operand` marks one that a formula uses, so that it may be only a step towards the filter.
    `is_localized` marks a format whose decimal mark is the writer's choice.
    """

    name: str
    rows: Sequence[Sequence[Cell]] = ()
    headings: Sequence[str] = ()
    radix: int | None = None
    width: int | None = None
    problem: str | None = None
    is_operand: bool = False
    is_localized: bool = False

    @classmethod
    def scalar(cls, name: str, value: str | Number) -> "Array":
        return cls(name, [[Cell(value)]])

    @property
    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]

    @property
    def size(self) -> int:
        return sum(map(len, self.rows))


@dataclass(frozen=True)
class Reading:
    """One reading of one file: the user's options, and the warnings to give if it succeeds."""

    options: ReadOptions
    warnings: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def quoted(text: str) -> str:
    """A file's text for a message: short, and with no control characters."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:8])) + (", ..." if len(names) > 8 else "")


def iir_refusal(evidence: str) -> InputError:
    return InputError(
        f"this is an IIR filter ({evidence}), and po2synth builds only FIR filters. "
        "Design an FIR filter for the same bands with `po2synth fir`."
    )


def check_value_count(count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(
            f"it has more than {MAX_VALUES} values, which is the limit. "
            "Save the taps in a file of their own."
        )


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(
            f"it is nested more than {MAX_NESTING} deep, which is the limit. "
            "Save the taps as a flat list."
        )
