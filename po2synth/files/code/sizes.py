"""Holds source code to the limits before it is split into tokens, which is slow."""

import re

from po2synth.base.errors import InputError
from po2synth.files.values.arrays import MAX_TAPS

MAX_ASSIGNMENTS = 20_000
TOO_LONG = f"over_{MAX_TAPS}_values"

_LONG_LIST = re.compile(rf"(?<=[\[{{(])(?:[-+\s]*+[.\d][-+.\w']*+\s*+,){{{MAX_TAPS + 1},}}+")


def check_assignments(text: str) -> None:
    if text.count("=") > MAX_ASSIGNMENTS and len(re.findall("=+", text)) > MAX_ASSIGNMENTS:
        raise InputError(
            f"it has more than {MAX_ASSIGNMENTS} assignments, which is the limit. "
            "Save the taps in a file of their own."
        )


def without_long_lists(text: str) -> str:
    """`TOO_LONG` in place of each list that can't be the taps, such as a test signal."""
    return _LONG_LIST.sub(lambda run: f"0, {TOO_LONG}," + "\n" * run[0].count("\n"), text)
