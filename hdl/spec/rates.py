"""Works out --interpolate, --decimate and --sample-rate from --input-rate and --output-rate."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from po2synth.base.errors import HardwareError
from po2synth.base.options import flag_of, spelled

RATES = ("input_rate", "output_rate")
MAX_RATE_FACTOR = 2048  # from 11.025 to 96 kHz takes 1280


def implied_by_rates(options: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of a core that follow from its rates; none if it has no rates.

    Both rates give the rate change, in its lowest terms. One rate alone gives the other, through
    the rate change that is given. `sample_rate` is the input's.
    """
    input_rate, output_rate = map(options.get, RATES)
    if input_rate and output_rate:
        ratio = _ratio(input_rate, output_rate)
        factors = {"interpolate": ratio.numerator, "decimate": ratio.denominator}
        return {"sample_rate": input_rate} | {name: n for name, n in factors.items() if n > 1}
    if output_rate:
        input_rate = output_rate * options.get("decimate", 1) / options.get("interpolate", 1)
    return {"sample_rate": input_rate} if input_rate else {}


def check_implied(options: Mapping[str, Any], implied: Mapping[str, Any]) -> None:
    """Refuse an option that the rates contradict. To repeat what they imply is no fault."""
    rates = " ".join(f"{flag_of(n)} {spelled(options[n])}" for n in RATES if options.get(n))
    if rates and options["block"] != "fir":
        raise HardwareError(
            f"The {options['block']} bank always changes the rate by 2. Give --sample-rate in "
            f"place of {rates}."
        )
    factors = {"interpolate": 1, "decimate": 1} if all(map(options.get, RATES)) else {}
    for name, value in (factors | {**implied}).items():
        is_given = options[name] != (None if name == "sample_rate" else 1)
        if is_given and not math.isclose(options[name], value, rel_tol=1e-12):
            flag = flag_of(name)
            raise HardwareError(
                f"{rates} means {flag} {spelled(value)}, not {spelled(options[name])}. Drop {flag}."
            )


def _ratio(input_rate: float, output_rate: float) -> Fraction:
    exact = Fraction(repr(float(output_rate))) / Fraction(repr(float(input_rate)))
    small = min(exact, 1 / exact).limit_denominator(MAX_RATE_FACTOR)
    small = max(small, Fraction(1, MAX_RATE_FACTOR))
    nearest = small if exact < 1 else 1 / small
    if not math.isclose(nearest, exact, rel_tol=1e-12):  # as 1e6 / 3 is a third
        raise HardwareError(
            f"From {spelled(input_rate)} Hz to {spelled(output_rate)} Hz is a ratio of "
            f"{exact.numerator}/{exact.denominator}, and each of its terms is at most "
            f"{MAX_RATE_FACTOR}. The nearest that works is {nearest.numerator}/"
            f"{nearest.denominator}: --output-rate {spelled(float(input_rate * nearest))}."
        )
    return nearest
