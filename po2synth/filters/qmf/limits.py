"""Limits as users write them: 0.9x of the reference's, an absolute value, or decibels."""

import difflib
import math
import re
from typing import NamedTuple

from po2synth.base.errors import InputError
from po2synth.filters import decibels
from po2synth.filters.qmf.metrics import METRIC_NAMES

_LIMIT = re.compile(
    r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(x|db|pi|hz|)\s*", re.IGNORECASE
)


class MetricLimit(NamedTuple):
    """An upper limit on a metric: `value`, times the reference's own if it is `relative`."""

    value: float
    relative: bool


def metric_name(given: object) -> str:
    name = str(given).strip().lower().replace("-", "_")
    if name not in METRIC_NAMES:
        nearest = difflib.get_close_matches(name, METRIC_NAMES, n=1)
        hint = f"Did you mean {nearest[0]}?" if nearest else f"Use {', '.join(METRIC_NAMES)}."
        raise InputError(f"--limit: there is no metric {given!r}. {hint}")
    return name


def parse_limit(name: str, text: str, sample_rate: float | None) -> MetricLimit:
    angular = name == "transition_width"
    match = _LIMIT.fullmatch(text)
    if not match or match[2].lower() not in (("x", "", "pi", "hz") if angular else ("x", "", "db")):
        forms = "0.3 (radians), 0.1pi or 2400Hz" if angular else "0.001 or -60dB"
        raise InputError(
            f"--limit {name}={text}: write a ratio to the reference's, such as 0.9x, "
            f"or a value, such as {forms}."
        )
    number, unit = float(match[1]), match[2].lower()
    if unit == "db":
        number = _from_decibels(name, number)
    elif unit == "pi":
        number *= math.pi
    elif unit == "hz":
        if sample_rate is None:
            raise InputError(f"--limit {name}={text} is in hertz, which needs --sample-rate.")
        number *= 2 * math.pi / sample_rate
    if not 1e-30 < number < 1e12:
        raise InputError(f"--limit {name}={text}: a limit must be above zero, and finite.")
    return MetricLimit(number, relative=unit == "x")


def _from_decibels(name: str, level: float) -> float:
    """The sign is ignored: 60 dB of attenuation and a level of -60 dB are the same wish."""
    if name == "passband_ripple":
        if level < 0:
            raise InputError(
                f"--limit {name}={level:g}dB: pass-band ripple is peak to peak, such as 0.1dB."
            )
        return decibels.passband_ripple(level)
    amplitude = decibels.stopband_ripple(level)
    return amplitude if name == "stopband_ripple" else amplitude**2
