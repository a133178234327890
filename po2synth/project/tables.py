"""The tables of a TOML file: their values as options, and errors that give the table and line."""

import bisect
import difflib
import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from po2synth.base.errors import HardwareError, InputError
from po2synth.base.options import Choice, Option, Unfit, spelled
from po2synth.base.paths import STANDARD_STREAM
from po2synth.base.text import printable
from po2synth.hdl.contract.reader import decoded
from po2synth.project.keys import Keys, Text

_MOST_BYTES = 1 << 20
_PLACE = re.compile(r"(.*) \(at line (\d+), column \d+\)")
# Text from a web page has no-break spaces. Those inside quotes are meant.
_PASTED_SPACE = re.compile(r"""("[^"\r\n]*"|'[^'\r\n]*')|\N{NO-BREAK SPACE}""")
_FLAG = re.compile(r"--([a-z][a-z-]*)")


@dataclass(frozen=True)
class TomlTable:
    """One table of the file. `path` is its keys from the top: ("core", "left") for [core.left]."""

    file: str
    lines: tuple[str, ...]
    path: tuple[str, ...]
    values: Mapping[str, Any]

    @classmethod
    def load(cls, file: Path) -> "TomlTable":
        """The whole file, as its top table."""
        with file.open("rb") as stream:
            content = stream.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError(f"{file} is over 1 MB, so it is no project file.")
        if "\N{REPLACEMENT CHARACTER}" in (text := decoded(content)):
            text = content.decode("cp1252", errors="replace")  # as older Windows editors save
        text = _PASTED_SPACE.sub(lambda found: found[1] or " ", text)
        text = re.sub(r"\r\n?", "\n", text)
        lines = tuple(text.split("\n"))
        try:
            return cls(str(file), lines, (), tomllib.loads(text))
        except (ValueError, RecursionError) as error:
            raise InputError(_syntax_error(str(file), lines, str(error))) from None

    def table(self, key: str) -> "TomlTable":
        """The table under `key`; an empty one if there is none."""
        values = self.values.get(key, {})
        if not isinstance(values, dict):
            name = ".".join((*self.path, key))
            form = (
                "[defaults]"
                if name == "defaults"
                else f"[{self.path[0] if self.path else key}.NAME]"
            )
            raise self.error(f"{key} must be a table, under a heading such as {form}.", key)
        return TomlTable(self.file, self.lines, (*self.path, key), values)

    def keywords(self, keys: Keys, elsewhere: Mapping[str, str] = {}) -> dict[str, Any]:
        """The checked values, by their options' names. `elsewhere` says where other keys belong."""
        found: dict[str, Any] = {}
        for key in self.values:
            if key not in keys:
                hint = elsewhere.get(key) or nearest(key, keys)
                raise self.error(f"There is no key {key!r} here. {hint}".strip(), key)
            if keys[key].name in found:
                raise self.error(f"{key} is another name for a key above. Keep one of them.", key)
            found[keys[key].name] = self.value(key, keys[key])
        return found

    def value(self, key: str, option: Option) -> Any:
        given = self.values[key]
        try:
            with self.blamed(key):
                return _converted(given, option)
        except Unfit as wanted:
            choices = option.kind.choices if isinstance(option.kind, Choice) else ()
            hint = nearest(str(given), map(str, choices)) or option.hint
            shown = json.dumps(given, default=str)[:80]
            raise self.error(f"{key} must be {wanted}, not {shown}. {hint}".strip(), key) from None

    @contextmanager
    def blamed(self, key: str | None = None) -> Iterator[None]:
        """Adds a table and line to an error: those of `key`, or of the first flag that it names."""
        try:
            yield
        except (InputError, HardwareError) as error:
            named = (name for name in _FLAG.findall(str(error)) if name in self.values)
            raise self.error(str(error), key or next(named, None)) from error

    def error(self, message: str, key: str | None = None) -> InputError:
        path = (*self.path, key) if key in self.values and key else self.path
        heading = f", [{printable('.'.join(self.path))}]" * bool(self.path)
        return InputError(f"{self.file}, line {self._line_of(path)}{heading}: {message}")

    def _line_of(self, path: tuple[str, ...]) -> int:
        """tomllib keeps no positions, so find the shortest start of the file that has this key.

        That works for dotted keys and inline tables too. A start that ends inside a value does not
        parse, and stands for the next one that does.
        """

        def has_key(count: int) -> bool:
            for end in range(count, len(self.lines) + 1):
                with suppress(tomllib.TOMLDecodeError):
                    return _contains(tomllib.loads("\n".join(self.lines[:end])), path)
            return True

        return bisect.bisect_left(range(len(self.lines) + 1), True, lo=1, key=has_key)


def nearest(word: str, known: Iterable[str]) -> str:
    """A question that offers the nearest right spelling; empty if nothing is near."""
    known = list(known)
    plain = word.lower().replace("_", "-").removeprefix("--")
    matches = [each for each in known if each in (plain, f"no-{plain}")]
    matches += difflib.get_close_matches(plain, known, n=1)
    return f"Did you mean {matches[0]}?" if matches else ""


def _contains(values: Any, path: tuple[str, ...]) -> bool:
    for key in path:
        if not isinstance(values, dict) or key not in values:
            return False
        values = values[key]
    return True


def _converted(value: Any, option: Option) -> Any:
    """A value means what the same words would after the option's flag."""
    kind = option.kind
    if not kind.word_count:
        if not isinstance(value, bool):
            raise Unfit("true or false")
        return value != option.default
    if kind.reads_file and value == STANDARD_STREAM:
        raise Unfit("the name of a file")
    if isinstance(getattr(kind, "kind", kind), Text):
        return kind.checked(value)
    uses = _uses(value, kind.word_count, kind.repeats)
    converted = kind.checked(value if uses is None else kind.read(uses))
    if converted is value and isinstance(value, list | dict):  # a kind that takes any word
        raise Unfit("one name or number")
    return converted


def _uses(value: Any, word_count: int, repeats: bool) -> list[list[str]] | None:
    """The words for each use of a flag; None if the value has another shape."""
    words = [value] if word_count == 1 else value
    is_flat = isinstance(words, list) and not any(isinstance(w, list | dict) for w in words)
    if is_flat and len(words) == word_count:
        return [[spelled(word) for word in words]]
    if repeats and isinstance(value, list):
        each = [_uses(item, word_count, repeats=False) for item in value]
        return [uses[0] for uses in each if uses] if all(each) else None
    return None


def _syntax_error(file: str, lines: tuple[str, ...], message: str) -> str:
    if not (place := _PLACE.fullmatch(message)):
        return f"{file} is not valid TOML: {message}."
    number, line = int(place[2]), lines[int(place[2]) - 1].strip()
    headings = [each.strip() for each in lines[: number - 1] if re.match(r"\s*\[[a-z]", each)]
    heading = f", {printable(headings[-1].partition(']')[0])}]" if headings else ""
    if line.startswith("["):
        heading = ""
    if "overwrite" in place[1] or "twice" in place[1]:
        hint = " A name stands only once. For an option that repeats, give a list of its values."
    elif re.search("[\u2018\u2019\u201c\u201d]", line):
        hint = ' Use plain quotes, as in "48k".'
    elif "\\" in line:
        hint = " Write a path with forward slashes."
    elif re.search(r"=.*(?<![\w\"'])[\d.]*[a-zA-Z]", line):
        hint = ' Text needs quotes, and so does a number with a unit, as in "48k".'
    elif re.search(r"(?<!\d)\.\d", line):
        hint = " A number needs a digit before its point, as in 0.5."
    else:
        hint = ""
    cause = f"{printable(line[:80])} is not valid TOML. {place[1]}."
    return f"{file}, line {number}{heading}: {cause}{hint}"
