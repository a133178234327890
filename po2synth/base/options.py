"""Declares an option once: its default, its check and its help.

An option is a field of a frozen dataclass. The command line, the sweep and the recorded command
are all made from `options_of` that class.
"""

import functools
import math
import operator
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from numbers import Real
from typing import Any, ClassVar, TypeVar

Value = TypeVar("Value")

_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_QUANTITY = {
    "Hz": re.compile(r"(.*?[\d.])\s*([kKMG]?)(?i:hz)?"),
    "dB": re.compile(r"(.*?[\d.])\s*()(?i:db)?"),
}


class Unfit(ValueError):
    """A value is not of its kind. The text says what is, such as "a number above 0"."""


class Kind:
    """What an option's values are.

    One use of its flag takes `word_count` words. If it `repeats`, each use adds to the value. If it
    `reads_file`, the word names a file, which no output may then replace.
    """

    repeats: ClassVar[bool] = False
    reads_file: ClassVar[bool] = False

    @property
    def word_count(self) -> int:
        return 1

    @property
    def metavar(self) -> str:
        return "VALUE"

    def checked(self, value: Any) -> Any:
        """The value in plain Python types, or `Unfit`."""
        raise NotImplementedError

    def parse(self, word: str) -> Any:
        """What one word of a command line stands for, or `Unfit`. Limits are left to `checked`."""
        return word

    def read(self, uses: Sequence[Sequence[str]]) -> Any:
        """The value that these uses of the flag ask for; the inverse of `uses`."""
        return self.parse(uses[-1][0])

    def uses(self, value: Any) -> list[list[str]]:
        """The words after the flag, for each time that it must be given to ask for `value`."""
        return [[spelled(value)]]


@dataclass(frozen=True)
class Whole(Kind):
    least: int
    most: int
    metavar = "N"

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

    @property
    def metavar(self) -> str:
        return (self.unit or "X").upper()

    def checked(self, value: Any) -> float:
        if isinstance(value, str) and self.unit:
            value = self.parse(value)
        within = operator.le if self.closed else operator.lt
        real = isinstance(value, Real) and not isinstance(value, bool)
        if not (real and within(self.low, value) and within(value, min(self.high, 1e308))):
            start, end = ("from", " to") if self.closed else ("above", " and below")
            top = f"{end} {self.high:g}" if self.high < math.inf else ""
            if self.low == -math.inf:
                raise Unfit("a finite number")
            raise Unfit(f"a number {start} {self.low:g}{top}")
        return float(value)

    def parse(self, word: str) -> float:
        return quantity(word, self.unit)


@dataclass(frozen=True)
class Choice(Kind):
    choices: tuple[Any, ...]

    @property
    def metavar(self) -> str:
        return f"[{'|'.join(map(str, self.choices))}]"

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
class Several(Kind):
    """A tuple with one value of each kind, such as a band's edges. `wanted` says what they are."""

    kinds: tuple[Kind, ...]
    wanted: str

    @property
    def word_count(self) -> int:
        return len(self.kinds)

    def checked(self, value: Any) -> tuple[Any, ...]:
        items = _items(value)
        if items is None or len(items) != len(self.kinds):
            raise Unfit(self.wanted)
        try:
            return tuple(kind.checked(item) for kind, item in zip(self.kinds, items, strict=True))
        except Unfit as fault:
            raise Unfit(f"{fault} ({self.wanted})") from None

    def read(self, uses: Sequence[Sequence[str]]) -> tuple[Any, ...]:
        return tuple(kind.parse(word) for kind, word in zip(self.kinds, uses[-1], strict=True))

    def uses(self, value: Any) -> list[list[str]]:
        return [[kind.uses(item)[0][0] for kind, item in zip(self.kinds, value, strict=True)]]


@dataclass(frozen=True)
class Repeated(Kind):
    """A tuple with a value for each use of the flag. One value alone is taken as a tuple of one.

    If `bare_when_single`, it is the other way round: a single value stays out of a tuple.
    """

    kind: Kind
    most: int
    bare_when_single: bool = False
    repeats = True

    @property
    def word_count(self) -> int:
        return self.kind.word_count

    @property
    def metavar(self) -> str:
        return self.kind.metavar

    def checked(self, value: Any) -> Any:
        items = self._each(value)
        if len(items) > self.most:
            raise Unfit(f"given at most {self.most} times")
        return self._packed(map(self.kind.checked, items))

    def read(self, uses: Sequence[Sequence[str]]) -> Any:
        return self._packed(self.kind.read([use]) for use in uses)

    def uses(self, value: Any) -> list[list[str]]:
        return [self.kind.uses(item)[0] for item in self._each(value)]

    def _each(self, value: Any) -> list[Any]:
        items = _items(value)
        is_one = items is None or (items and self.word_count > 1 and _items(items[0]) is None)
        return [value] if is_one else items or []

    def _packed(self, values: Iterable[Any]) -> Any:
        packed = tuple(values)
        return packed[0] if self.bare_when_single and len(packed) == 1 else packed


def _as_typed(value: Any) -> str:
    """A value for a refusal. Several are given as on a command line, and not as a Python tuple."""
    if not (isinstance(value, tuple | list) and value):
        return repr(value)
    separator = " and " if all(isinstance(item, tuple | list) for item in value) else " "
    return separator.join(_as_typed(item).removesuffix(".0") for item in value)


def _items(value: Any) -> list[Any] | None:
    try:
        return None if isinstance(value, str | dict) else list(value)
    except TypeError:
        return None


@dataclass(frozen=True)
class Needs:
    """An option is idle unless `holds` for the whole set. `what` names what is missing."""

    what: str
    holds: Callable[[Any], object]
    otherwise: str = "does nothing"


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
    aliases: tuple[str, ...] = ()

    def checked(self, value: Any, error: type[Exception], subject: str | None = None) -> Any:
        if value is None and self.default is None:
            return None
        try:
            return self.kind.checked(value)
        except Unfit as wanted:
            subject = subject or self.flag or self.name
            raise error(
                f"{subject} must be {wanted}, not {_as_typed(value)}. {self.hint}".strip()
            ) from None

    def is_default(self, value: Any) -> bool:
        return value == self.default or not self.kind.uses(value)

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
    aliases: tuple[str, ...] = (),
) -> Value:
    """A dataclass field. The flag is the field's name unless given; `hint` ends a refusal."""
    nameless = Option("", default, kind, help, topic, flag, metavar, needs, hint, aliases)
    return field(default=default, metadata={Option: nameless})


def borrowed(owner: type, name: str, **changes: Any) -> Any:
    """A dataclass field that repeats one of `owner`'s options, perhaps under another topic."""
    each = replace(options_of(owner)[name], **changes)
    return field(default=each.default, metadata={Option: each})


def options_of(owner: Any) -> dict[str, Option]:
    """The options of a dataclass or of its instance, by name."""
    return dict(_declared_in(owner if isinstance(owner, type) else type(owner)))


@functools.cache
def _declared_in(owner: Any) -> dict[str, Option]:
    return {
        each.name: replace(
            found, name=each.name, flag=flag_of(each.name) if found.flag == "" else found.flag
        )
        for each in fields(owner)
        if (found := each.metadata.get(Option))
    }


def values_of(owner: Any) -> dict[str, Any]:
    """The options that differ from their defaults, or from what others imply, as keywords."""
    implied = _implied(owner)
    values = ((each, getattr(owner, name)) for name, each in options_of(owner).items())
    return {
        each.name: value
        for each, value in values
        if not each.is_default(value) or value != implied.get(each.name, value)
    }


def _implied(owner: Any) -> dict[str, Any]:
    """An owner's `implied`, if it has that, are the values that options take from other options."""
    return getattr(owner, "implied", {})


def check_options(
    owner: Any, error: type[Exception], subject: Callable[[Option], str] | None = None
) -> None:
    """For `__post_init__`: refuses an unfit value with `error`, and makes the others plain."""
    for name, each in options_of(owner).items():
        value = each.checked(getattr(owner, name), error, subject(each) if subject else None)
        object.__setattr__(owner, name, value)


def warn_of_idle(owner: Any, given: Collection[str]) -> None:
    """Point out each of the `given` options that the others leave without effect."""
    idle: dict[Needs, list[str]] = {}
    for name, each in options_of(owner).items():
        if name in given and each.needs and not each.needs.holds(owner):
            idle.setdefault(each.needs, []).append(each.flag or name)
    for needs, (first, *others) in idle.items():
        likewise = f" Nor does {' or '.join(others)}." * bool(others)
        warnings.warn(f"{first} {needs.otherwise} without {needs.what}.{likewise}", stacklevel=3)


def arguments_of(owner: Any) -> list[str]:
    """The command-line words that ask for these options."""
    implied = _implied(owner)
    return [
        word
        for name, each in options_of(owner).items()
        for word in replace(each, default=implied.get(name, each.default)).arguments(
            getattr(owner, name)
        )
    ]


def read_arguments(options: Iterable[Option], words: Sequence[str]) -> dict[str, Any]:
    """The keywords that command-line words ask for: the inverse of `arguments_of`.

    Words that belong to none of the `options` are passed over. Raises `Unfit` for a bad value.
    """
    keywords = {}
    for each in options:
        count = each.kind.word_count
        uses = [words[at : at + count] for at, word in enumerate(words, 1) if word == each.flag]
        if any(len(use) < count for use in uses):
            raise Unfit(f"a value after {each.flag}")
        if uses:
            keywords[each.name] = each.kind.read(uses) if count else not each.default
    return keywords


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
