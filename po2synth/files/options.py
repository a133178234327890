"""What a user can say about a coefficient file that the file leaves open."""

import codecs
from dataclasses import asdict, dataclass
from typing import Literal

from po2synth.base.errors import InputError

RADIXES = (2, 8, 10, 16)
MAX_WIDTH = 256


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Settles what a coefficient file leaves open. Each has a flag of the same name.

    Attributes
    ----------
    column, row
        Which column (by heading, or by number from 1) or row (by label, or by number from 1)
        of a table or matrix holds the taps. ``row="all"`` reads the rows one after another.
    variable
        Which array of a .mat, .npz, JSON or source file holds them.
    radix
        The radix of numbers that don't state theirs.
    coefficient_width
        The word length of two's-complement bit patterns. It overrides the file's.
    decimal_mark
        Whether ``1,5`` is two numbers ("point") or one ("comma").
    skip_lines
        How many lines at the top of a text file to leave unread.
    encoding
        That of a text file which is not Unicode. The default is Windows-1252.
    quantize
        Round the real filter to this many fraction bits, which gives integer taps.
    """

    column: str | int | None = None
    row: str | int | None = None
    variable: str | None = None
    radix: int | None = None
    coefficient_width: int | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    skip_lines: int | None = None
    encoding: str | None = None
    quantize: int | None = None

    def __post_init__(self) -> None:
        if self.column is not None and self.row is not None:
            raise InputError("Give --column or --row, not both.")
        if self.radix not in (None, *RADIXES):
            raise InputError(f"--radix must be 2, 8, 10 or 16, not {self.radix!r}.")
        if self.decimal_mark not in (None, "point", "comma"):
            raise InputError(f"--decimal-mark must be point or comma, not {self.decimal_mark!r}.")
        _check_range("--coefficient-width", self.coefficient_width, 1, MAX_WIDTH)
        _check_range("--quantize", self.quantize, 0, 62)
        _check_range("--skip-lines", self.skip_lines, 0, 1_000_000)
        if self.encoding is not None:
            _check_encoding(self.encoding)

    def arguments(self) -> tuple[str, ...]:
        """These options as words of a command line."""
        given = {name: value for name, value in asdict(self).items() if value is not None}
        pairs = ((f"--{name.replace('_', '-')}", str(value)) for name, value in given.items())
        return tuple(word for pair in pairs for word in pair)


def _check_range(flag: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not (isinstance(value, int) and least <= value <= most):
        raise InputError(f"{flag} must be a whole number from {least} to {most}, not {value!r}.")


def _check_encoding(name: str) -> None:
    try:
        "0".encode(codecs.lookup(name).name)
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {name!r} is not a text encoding. Try cp1250, mac-roman or shift-jis."
        ) from None
