"""What every format's parser finds in a file: arrays of cells that are not yet numbers."""

from collections.abc import Iterable, Sequence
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

# These continue "The array ...".
COMPUTED = (
    "is computed by an expression, and po2synth evaluates nothing. "
    "Print the values in full, and save those."
)
COMPLEX = "is complex, and taps must be real. Save each part on its own."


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

    Three things matter only if it turns out to be the one wanted: the `problem` that keeps it from
    being read, a `doubt` that it is the filter, which naming it settles, and `notes` to warn with.
    A `section_mark` is a type or a function that treats it as an IIR filter's sections.
    One that `is_minor` is passed over where there are others, and one that `is_alternative` is
    never taken unasked. Only a table has a `separator`, and its decimal mark may be a comma.
    In one that `has_channels`, each column is a filter and none an index.
    One that `is_memory` may hold several sets of taps end to end, of the stated `set_lengths`.
    """

    name: str
    rows: Sequence[Sequence[Cell]] = ()
    headings: Sequence[str] = ()
    radix: int | None = None
    width: int | None = None
    problem: str | None = None
    doubt: str | None = None
    section_mark: str = ""
    notes: Sequence[str] = ()
    is_minor: bool = False
    is_alternative: bool = False
    separator: str = ""
    has_channels: bool = False
    is_memory: bool = False
    set_lengths: Sequence[int] = ()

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


def column_of(cells: Iterable[Cell]) -> list[list[Cell]]:
    return [[cell] for cell in cells]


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
