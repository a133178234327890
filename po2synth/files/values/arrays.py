"""What every format's parser finds in a file: arrays of cells that are not yet numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple, Self

from po2synth.base.errors import InputError
from po2synth.files.values.options import ReadOptions

MAX_TAPS = 16_384
MAX_VALUES = 100_000
MAX_NESTING = 16
MOST_OFFERED = 12
MAX_TEXT_BYTES = 4 << 20
MAX_BINARY_BYTES = 16 << 20

Number = int | float
Vector = Sequence["Cell"]
Rows = list[list["Cell"]]

# These continue "The array ...".
COMPUTED = (
    "is computed by an expression, and po2synth evaluates nothing. "
    "Print the values in full, and save those."
)
IN_FORMULA = "goes into a formula, and po2synth evaluates nothing"
COMPLEX = "is complex, and taps must be real. Save each part on its own."


class FinalRefusal(InputError):
    """One after which no other way to read the file is tried: a limit, say, or an IIR filter."""


class Ambiguity(InputError):
    """A refusal that any of the `choices` would settle. Each holds values for `ReadOptions`."""

    def __init__(self, message: str, choices: Iterable[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.choices = list(choices)


class Cell(NamedTuple):
    """A value as a file has it, and its line there (0 where a format has none)."""

    value: str | Number
    line: int = 0

    @property
    def text(self) -> str:
        return str(self.value)

    def refusal(self, complaint: str, *choices: dict[str, Any]) -> InputError:
        message = f"line {self.line}: " * bool(self.line) + f"{quoted(self.text)} {complaint}"
        return Ambiguity(message, choices) if choices else InputError(message)


@dataclass(frozen=True)
class Array:
    """A scalar, vector or table, with the radix and word length that the file gives it.

    Three things matter only if it turns out to be the one wanted: the `problem` that keeps it from
    being read, a `doubt` that it is the filter, which naming it settles, and `notes` to warn with.
    `unread_line` is where the problem lies, if that is only a value in an unknown wrapper.
    A `section_mark` is a type or a function that treats it as an IIR filter's sections.
    One that `is_minor` is passed over where there are others, and one that `is_alternative` is
    never taken unasked. Only a table has a `separator`, and its decimal mark may be a comma.
    A run that `is_bare` fills its lines with nothing but numbers.
    In one that `has_channels`, each column is a filter and none an index.
    One that `is_memory` may hold several sets of taps end to end, of the stated `set_lengths`.
    """

    name: str
    rows: Sequence[Sequence[Cell]] = ()
    headings: Sequence[str] = ()
    radix: int | None = None
    width: int | None = None
    problem: str | None = None
    unread_line: int = 0
    doubt: str | None = None
    section_mark: str = ""
    notes: Sequence[str] = ()
    is_minor: bool = False
    is_alternative: bool = False
    separator: str = ""
    is_bare: bool = False
    has_channels: bool = False
    is_memory: bool = False
    set_lengths: Sequence[int] = ()

    @classmethod
    def scalar(cls, name: str, value: str | Number) -> "Array":
        return cls(name, [[Cell(value)]])

    @classmethod
    def memory(cls, name: str, sets: Rows, radix: int | None, width: int | None) -> Self:
        rows, lengths = column_of(chain(*sets)), list(map(len, sets)) if sets[1:] else []
        return cls(name, rows, radix=radix, width=width, is_memory=True, set_lengths=lengths)

    @property
    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in row]

    @property
    def size(self) -> int:
        return sum(map(len, self.rows))

    @property
    def lines(self) -> range:
        numbers = [cell.line for cell in self.cells if cell.line] or [0]
        return range(min(numbers), max(numbers) + 1)

    @property
    def is_sure(self) -> bool:
        return not (self.problem or self.doubt)

    def on_lines(self, lines: range) -> "Array":
        """Each row from its first cell on these lines to its last. A column counts as one row."""
        rows, is_column = [], self.size == len(self.rows)
        for row in [self.cells] if is_column else self.rows:
            if inside := [at for at, cell in enumerate(row) if cell.line in lines]:
                is_whole = all(cell.line in lines for cell in row if cell.line)
                rows.append(row if is_whole else row[inside[0] : inside[-1] + 1])
        return replace(self, rows=column_of(chain(*rows)) if is_column else rows, set_lengths=())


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
    """Names that a user may have to type, so none is shortened."""
    shown = [repr(name) for name in names[:MOST_OFFERED] if len(name) < 999]
    return ", ".join(shown) + f" and {len(names) - len(shown)} more" * (len(names) > len(shown))


def over_limit(fault: str) -> InputError:
    return FinalRefusal(f"it {fault}, which is the limit. Save the taps in a file of their own.")


def check_value_count(count: int) -> None:
    if count > MAX_VALUES:
        raise over_limit(f"has more than {MAX_VALUES} values")


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise over_limit(f"is nested more than {MAX_NESTING} deep")
