"""The options that a sweep varies, and every combination of their values."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from po2synth.base.errors import InputError
from po2synth.base.options import Unfit, flag_of, quantity

AXES = ("bits", "taps", "fraction_bits", "seed")
# Limits of the spec. Text such as "60,70" sweeps one, since a list gives each band its own.
LIMIT_AXES = ("attenuation", "ripple_db")
MOST_POINTS = 10_000

# None leaves the choice to the designer.
Values = int | Iterable[int | None] | None

_RANGE = re.compile(r"([0-9]{1,19})(?::([0-9]{1,19})(?::([0-9]{1,19}))?)?")


def parse_values(name: str, text: str) -> list[int | None]:
    """The values of text such as "3,5", "3:6", "12:18:2" or "auto". Both ends are included."""
    items = (_parse_item(name, item.strip()) for item in text.split(","))
    return _bounded(name, itertools.chain.from_iterable(items))


def is_list_of_limits(value: object) -> bool:
    return isinstance(value, str) and ("," in value or ":" in value)


def parse_limits(name: str, text: str) -> list[Any]:
    """Decibels, from text such as "0.1,0.5dB" or "60:80:10"."""
    values: list[Any] = []
    for item in text.split(","):
        try:
            values += parse_values(name, item) if ":" in item else [quantity(item, "dB")]
        except Unfit as wanted:
            raise InputError(f"Each of {flag_of(name)} must be {wanted}, not {item!r}.") from None
    return values


def combinations(axes: Mapping[str, Values]) -> list[dict[str, Any]]:
    """One setting for each point; the last axis changes fastest."""
    lists = {name: _listed(name, values) for name, values in axes.items()}
    check_size({f"of {flag_of(name)}": len(values) for name, values in lists.items()})
    return [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]


def check_size(factors: Mapping[str, int]) -> None:
    if (count := math.prod(factors.values())) > MOST_POINTS:
        sizes = " x ".join(f"{size} {noun}" for noun, size in factors.items())
        raise InputError(
            f"That is {count} points ({sizes}), and a sweep takes at most {MOST_POINTS}. "
            "Narrow a range, or give it a step."
        )


def _parse_item(name: str, item: str) -> Iterable[int | None]:
    if item == "auto":
        return [None]
    match = _RANGE.fullmatch(item)
    if match is None:
        raise InputError(
            f"{flag_of(name)} takes whole numbers and ranges, as in 4 or 3,5 or 3:6 or 12:18:2, "
            f"not {item!r}."
        )
    first, last, step = int(match[1]), int(match[2] or match[1]), int(match[3] or 1)
    # A step that overshoots is most likely MATLAB's order, first:step:last.
    if last < first or (match[3] and not 0 < step <= last - first):
        raise InputError(
            f"{flag_of(name)} {item}: a range is FIRST:LAST or FIRST:LAST:STEP, and rises from "
            "FIRST to LAST."
        )
    return range(first, last + 1, step)


def _listed(name: str, values: Values) -> list[int | None]:
    if isinstance(values, str):
        return parse_values(name, values)
    listed = _bounded(name, values if isinstance(values, Iterable) else [values])
    if not listed:
        raise InputError(f"{flag_of(name)} has no values; give at least one.")
    return listed


def _bounded(name: str, values: Iterable[int | None]) -> list[int | None]:
    listed = list(itertools.islice(values, MOST_POINTS + 1))
    if len(listed) > MOST_POINTS:
        raise InputError(
            f"{flag_of(name)} has more than {MOST_POINTS} values, the most points that a sweep "
            "takes. Narrow the range, or give it a step."
        )
    return listed
