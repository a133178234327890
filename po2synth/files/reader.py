"""Opens a file, works out its format and hands it to that format's parser."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from po2synth.errors import InputError
from po2synth.files.options import ReadOptions


@dataclass(frozen=True)
class DesignDocument:
    document: dict[str, Any]


@dataclass(frozen=True)
class Coefficients:
    taps: tuple[int, ...] | tuple[float, ...]
    fraction_bits: int = 0
    scale: float = 1.0


def read_file(path: str, options: ReadOptions) -> Coefficients | DesignDocument:
    try:
        text = Path(path).read_text("utf-8-sig")
        if text.lstrip().startswith("{"):
            return DesignDocument(json.loads(text))
        values = tuple(float(word) for word in text.replace(",", " ").split())
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    whole = all(value.is_integer() for value in values)
    return Coefficients(tuple(map(int, values)) if whole else values)
