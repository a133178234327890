"""The design file as a lock file: no search runs while it records the current request."""

import json
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from po2synth.base.errors import InputError
from po2synth.base.options import Option, options_of, values_of
from po2synth.filters.design import Design
from po2synth.filters.options import CORE, DesignOptions, designers_keywords
from po2synth.hdl.contract.reader import decoded
from po2synth.project.files import FOREIGN, MISSING, ProjectFolder
from po2synth.project.outputs import EDITED, Stale
from po2synth.project.requests import steering_of
from po2synth.sources import Source
from po2synth.sources.design_file import NEWEST_FORMAT, design_from_document
from po2synth.sources.request import DesignRequest
from po2synth.sources.source import real_taps

# Every design file has these keys, and so does one that a merge conflict has broken.
_MARKS = (b'"format"', b'"meets_limits"')


@dataclass(frozen=True)
class Lock:
    """A filter's design file as it was found. `document` is empty if it can't be parsed."""

    stale: Stale | None
    document: dict[str, Any]
    design: Design | None = None

    @classmethod
    def read(cls, folder: ProjectFolder, file: str, request: DesignRequest) -> "Lock":
        if (content := folder.read(file)) is None:
            return cls(MISSING, {})
        if not all(mark in decoded(content).encode() for mark in _MARKS):
            return cls(FOREIGN, {})
        try:
            document = dict(json.loads(decoded(content)))
        except (ValueError, TypeError, RecursionError):
            return cls(Stale("it is not valid JSON", is_edited=True), {})
        try:
            with warnings.catch_warnings(record=True, action="always") as doubts:
                design = design_from_document(document, file)
        except InputError:
            if type(document.get("format")) is int and document["format"] > NEWEST_FORMAT:
                raise
            return cls(EDITED, {})
        if any("edited" in str(doubt.message) for doubt in doubts):
            return cls(EDITED, document, design)
        reasons = list(_changes(design, request))
        return cls(Stale("; ".join(reasons)) if reasons else None, document, design)

    @property
    def taps(self) -> int | None:
        return len(self.design.coefficients) if self.design else None

    @property
    def adders(self) -> int | None:
        """As the file states them, since counting them again is a search of its own."""
        adders = self.document.get("adders")
        total = adders.get("total") if isinstance(adders, dict) else None
        return total if isinstance(total, int) else None


def _changes(design: Design, request: DesignRequest) -> Iterator[str]:
    recorded, asked = design.requirement, request.options
    if recorded is None or type(recorded.options) is not type(asked):
        yield f'it was not made by command = "{asked.command}"'
        return
    declared, then, now = options_of(asked), _searched_for(recorded.options), _searched_for(asked)
    for name in (name for name in declared if _plain(then.get(name)) != _plain(now.get(name))):
        was, is_ = (_spelled(declared[name], each.get(name)) for each in (then, now))
        key = (declared[name].flag or name).removeprefix("--")
        yield f"{key} has changed" + f" from {was} to {is_}" * (was != is_)
    if not _is_reference(recorded.given_reference, request.reference, recorded.is_bank):
        yield "the taps of its source have changed"
    if not design.meets_limits:
        yield "it does not meet its limits"


def _searched_for(options: DesignOptions) -> dict[str, Any]:
    """The options that the taps depend on."""
    declared = options_of(options)
    own = {n: value for n, value in values_of(options).items() if declared[n].topic != CORE}
    return own | designers_keywords(steering_of(options, options.core_options()))


def _plain(value: Any) -> Any:
    """An option that reads a file counts by what it read, whatever the file is called."""
    return getattr(value, "rows", getattr(value, "taps", value))


def _spelled(option: Option, value: Any) -> str:
    value = option.default if value is None else value
    if value is None or not (uses := option.kind.uses(value)):
        return "none"
    return ", ".join(" ".join(words) for words in uses) or str(value != option.default).lower()


def _is_reference(recorded: tuple[float, ...], source: Source | None, is_bank: bool) -> bool:
    """Whether the designer would take the `recorded` taps from this source."""
    taps = real_taps(source) if source else np.zeros(0)
    if len(taps) != len(recorded) or not source:
        return len(taps) == len(recorded)
    # Designers scale a bank's taps and bare integers, and make a QMF prototype exactly symmetric.
    has_free_gain = is_bank or (source.is_integer and not source.fraction_bits)
    for each in (taps, (taps + taps[::-1]) / 2)[: 1 + is_bank]:
        gain = each @ recorded / (each @ each) if has_free_gain and each.any() else 1
        if np.abs(gain * each - recorded).max() <= 1e-12 * np.abs(recorded).max():
            return True
    return False
