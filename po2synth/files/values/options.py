"""What a user can say about a coefficient file that the file leaves open."""

import codecs
import re
from dataclasses import dataclass
from typing import Any, Literal

from po2synth.base.errors import InputError
from po2synth.base.option_docs import documents_options
from po2synth.base.options import Choice, Kind, Unfit, Whole, arguments_of, check_options, option

MAX_WIDTH = 256
BINARY_TYPES = ("float32", "float64", "complex64", "int8", "int16", "int24", "int32", "int64")
_TOPIC = "Reading a coefficient file"


class _Name(Kind):
    """A name or a position, which only the file can judge."""

    def checked(self, value: Any) -> Any:
        return value


class _Encoding(Kind):
    def checked(self, value: Any) -> str:
        try:
            "0".encode(codecs.lookup(value).name)
        except (LookupError, ValueError, TypeError):
            raise Unfit("a text encoding, such as cp1250, mac-roman or shift-jis") from None
        return str(value)


class _LineRange(Kind):
    def checked(self, value: Any) -> str:
        text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        match = re.fullmatch("([0-9]{1,7})(?:-([0-9]{1,7}))?", text)
        if not match or not 0 < int(match[1]) <= int(match[2] or match[1]):
            raise Unfit("a range of lines, counted from 1, such as 12-40")
        return f"{int(match[1])}-{int(match[2] or match[1])}"


def _setting(kind: Kind, metavar: str | None, help: str) -> Any:
    return option(None, kind, help, topic=_TOPIC, metavar=metavar)


@documents_options()
@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Settles what a coefficient file leaves open.

    Parameters
    ----------
    {options}

    Raises
    ------
    InputError
        If a value is out of range, or two options contradict each other.
    """

    column: str | int | None = _setting(
        _Name(),
        "NAME|N",
        "The column of a table that holds the taps: its heading, or its number from 1.",
    )
    row: str | int | None = _setting(
        _Name(),
        "NAME|N|all",
        "The row or coefficient set that holds the taps: its label, its number from 1, or all.",
    )
    variable: str | None = _setting(
        _Name(), "NAME", "The array to read from a .mat, .npz, JSON or source file with several."
    )
    radix: int | None = _setting(
        Choice((2, 8, 10, 16)), None, "The radix of a file's numbers, where it doesn't say."
    )
    coefficient_width: int | None = _setting(
        Whole(1, MAX_WIDTH), "BITS", "The word length of a file's two's-complement bit patterns."
    )
    decimal_mark: Literal["point", "comma"] | None = _setting(
        Choice(("point", "comma")), None, "Whether 1,5 is two numbers (point) or one (comma)."
    )
    skip_lines: int | None = _setting(
        Whole(0, 1_000_000), "N", "Leave the first N lines of a file unread."
    )
    encoding: str | None = _setting(
        _Encoding(), "NAME", "The code page of a text file that is not Unicode."
    )
    quantize: int | None = _setting(
        Whole(0, 62), "BITS", "Round real-valued taps to this many fraction bits."
    )

    sets: int | None = _setting(
        Whole(1, 16_384), "N", "A list holds N equally long sets of taps; --row chooses one."
    )
    binary_type: str | None = _setting(
        Choice(BINARY_TYPES), "TYPE", f"A raw binary file's values: {', '.join(BINARY_TYPES)}."
    )
    byte_order: Literal["little", "big"] | None = _setting(
        Choice(("little", "big")), None, "The byte order for --binary-type, if not little."
    )
    lines: str | None = _setting(_LineRange(), "A-B", "Read the taps from these lines of a file.")
    mirror: Literal["odd", "even"] | None = _setting(
        Choice(("odd", "even")), None, "The file lists the first half; odd: up to the centre tap."
    )
    branches: int | None = _setting(
        Whole(1, 16_384), "N", "The file lists N polyphase branches, one after another."
    )

    def __post_init__(self) -> None:
        check_options(self, InputError)
        if self.column is not None and self.row is not None:
            raise InputError("Give --column or --row, not both.")
        if self.byte_order and not self.binary_type:
            raise InputError("--byte-order needs --binary-type, such as float32 or int16.")

    @property
    def picks_a_part(self) -> bool:
        """Whether a row or a column is chosen."""
        return self.row is not None or self.column is not None

    def arguments(self) -> tuple[str, ...]:
        """These options as words of a command line."""
        return tuple(arguments_of(self))
