"""The value of an option that names a second filter: its taps, and the file that they came from."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from po2synth.base.errors import InputError
from po2synth.base.options import Kind, Unfit

_FROM_PYTHON = "TAPS_FILE"


@dataclass(frozen=True)
class TapFile:
    """`source` is the file's name, with no folder. The taps are known only up to a factor."""

    source: str
    taps: tuple[float, ...]


class TapFileKind(Kind):
    """Takes a path, the taps themselves, or a `TapFile` as a design file records it."""

    reads_file = True
    metavar = "FILE"

    def checked(self, value: Any) -> TapFile:
        if isinstance(value, TapFile):
            return value
        if isinstance(value, str | os.PathLike):
            value = {"source": Path(value).name, "taps": _read(os.fspath(value))}
        recorded = value if isinstance(value, dict) else {"taps": value}
        try:
            taps = tuple(map(float, recorded["taps"]))
        except (KeyError, TypeError, ValueError, OverflowError):
            taps = ()
        if not (any(taps) and all(map(math.isfinite, taps))):
            raise Unfit("a file of taps or a list of finite numbers, not all zero")
        return TapFile(str(recorded.get("source", _FROM_PYTHON)), taps)

    def uses(self, value: Any) -> list[list[str]]:
        return [[getattr(value, "source", _FROM_PYTHON)]]


def _read(path: str) -> tuple[float, ...]:
    from po2synth.files.reader import read_file
    from po2synth.files.values.options import ReadOptions

    content = read_file(path, ReadOptions())
    if isinstance(content, dict):
        raise InputError(f"{path} is a design file. Give a file of taps, as `export` writes.")
    return content.taps
