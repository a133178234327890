"""Declares an option once: its default, its check and its help.

An option is a field of a frozen dataclass. The command line, the sweep and the recorded command
are all made from `options_of` that class.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from decimal import Decimal
from numbers import Real
from typing import Any, ClassVar, TypeVar, cast

Value = TypeVar("Value")

_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_QUANTITY = {
    "Hz": re.compile(r"(.*?[\d.])\s*([kKMG]?)(?i:hz)?"),
    "dB": re.compile(r"(.*?[\d.])\s*()(?i:db)?"),
}


class Unfit(ValueError):
    """A value is not of its kind. The text says what is, such as "a number above 0"."""


class Kind:
    """What an option's values are. One use of its flag takes `word_count` words."""

    word_count: ClassVar[int] = 1
    repeats: ClassVar[bool] = False

    def checked(self, value: Any) -> Any:
        """The value in plain Python types, or `Unfit`."""
        raise NotImplementedError

    def parse(self, word: str) -> Any:
        """What one word of a command line stands for, or `Unfit`. Limits are left to `checked`."""
        return word

    def uses(self, value: Any) -> list[list[str]]:
        """The words after the flag, for each time that it must be given to ask for `value`."""
        return [[spelled(value)]]


@dataclass(frozen=True)
class Whole(Kind):
    least: int
    most: int

    def checked(self, value: Any) -> int:
        whole = hasattr(value, "__index__") and not isinstance(value, bool)
        if not (whole and self.least <= value <= self.most):
            raise Unfit(f"a whole number from {self.least} to {self.most}")
        return operator.index(value)

    def parse(self, word: str) -> int:
        try:
            return int(word)
        except ValueError:
            raise Unfit("a whole number") from None


@dataclass(frozen=True)
class Number(Kind):
    """A finite number between the limits, which are allowed too if `closed`."""

    low: float = 0
    high: float = math.inf
    closed: bool = False
    unit: str | None = None

    def checked(self, value: Any) -> float:
        if isinstance(value, str) and self.unit:
            value = self.parse(value)
        within = operator.le if self.closed else operator.lt
        real = isinstance(value, Real) and not isinstance(value, bool)
        if not (real and within(self.low, value) and within(value, min(self.high, 1e308))):
            start, end = ("from", " to") if self.closed else ("above", " and below")
            top = f"{end} {self.high:g}" if self.high < math.inf else ""
            raise Unfit(f"a number {start} {self.low:g}{top}")
        return float(value)

    def parse(self, word: str) -> float:
        return quantity(word, self.unit)


@dataclass(frozen=True)
class Choice(Kind):
    choices: tuple[Any, ...]

    def checked(self, value: Any) -> Any:
        for choice in self.choices:
            if isinstance(value, str | Real) and value == choice:
                return choice
        raise Unfit(f"one of {', '.join(map(str, self.choices))}")

    def parse(self, word: str) -> Any:
        return next((choice for choice in self.choices if str(choice) == word), word)


class Switch(Kind):
    """The flag alone asks for the opposite of the default."""

    word_count = 0

    def checked(self, value: Any) -> bool:
        return bool(value)

    def uses(self, value: Any) -> list[list[str]]:
        return [[]]


@dataclass(frozen=True)
class Needs:
    """An option has no effect unless `holds` for the whole set. `what` names what is missing."""

    what: str
    holds: Callable[[Any], object]


@dataclass(frozen=True)
class Option:
    """`topic` is its heading in --help. With no `flag`, only Python can give it."""

    name: str
    default: Any
    kind: Kind
    help: str
    topic: str
    flag: str | None
    metavar: str | None = None
    needs: Needs | None = None
    hint: str = ""

    def checked(self, value: Any, error: type[Exception], subject: str | None = None) -> Any:
        if value is None and self.default is None:
            return None
        try:
            return self.kind.checked(value)
        except Unfit as wanted:
            subject = subject or self.flag or self.name
            raise error(f"{subject} must be {wanted}, not {value!r}. {self.hint}".strip()) from None

    def arguments(self, value: Any) -> Iterator[str]:
        """The words that ask for `value`; none for the default."""
        if self.flag and value != self.default:
            for words in self.kind.uses(value):
                yield from (self.flag, *words)


def option(
    default: Value,
    kind: Kind,
    help: str,
    *,
    topic: str,
    flag: str | None = "",
    metavar: str | None = None,
    needs: Needs | None = None,
    hint: str = "",
) -> Value:
    """A dataclass field. The flag is the field's name unless given; `hint` ends a refusal."""
    details = {"kind": kind, "help": help, "topic": topic, "flag": flag}
    details |= {"metavar": metavar, "needs": needs, "hint": hint}  # type: ignore[dict-item]
    return cast(Value, field(default=default, metadata={Option: details}))


def options_of(owner: Any) -> dict[str, Option]:
    """The options of a dataclass or of its instance, by name."""
    found = {}
    for each in fields(owner):
        if details := each.metadata.get(Option):
            flag = flag_of(each.name) if details["flag"] == "" else details["flag"]
            found[each.name] = Option(each.name, each.default, **details | {"flag": flag})
    return found


def check_options(
    owner: Any, error: type[Exception], subject: Callable[[Option], str] | None = None
) -> None:
    """For `__post_init__`: refuses an unfit value with `error`, and makes the others plain."""
    for name, each in options_of(owner).items():
        value = each.checked(getattr(owner, name), error, subject(each) if subject else None)
        object.__setattr__(owner, name, value)


def arguments_of(owner: Any) -> list[str]:
    """The command-line words that ask for these options."""
    options = options_of(owner).items()
    return [word for name, each in options for word in each.arguments(getattr(owner, name))]


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def spelled(value: object) -> str:
    """A value as one word, which reads back exactly."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def quantity(word: str, unit: str | None = None) -> float:
    """A number that may carry its unit: `48k`, `3.072MHz` or `40dB`."""
    match = _QUANTITY[unit].fullmatch(word.strip()) if unit else None
    try:
        return float(Decimal(match[1]).scaleb(_PREFIXES[match[2]]) if match else word)
    except (ValueError, ArithmeticError):
        examples = {"Hz": ", such as 8000, 8k or 8kHz", "dB": ", such as 40 or 40dB"}
        raise Unfit("a number" + examples.get(unit or "", "")) from None
