"""Published QMF prototypes, with where their digits come from."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from types import MappingProxyType

from po2synth.base.arrays import Floats, real_values


@dataclass(frozen=True)
class Reference:
    """A catalog filter.

    `provenance` is "copied" (from public source code), "model-recalled" (not compared with a
    printed table) or "stand-in" (computed here); `note` gives the details.
    """

    name: str
    provenance: str
    note: str
    coefficients: tuple[int, ...] | tuple[float, ...]
    fraction_bits: int

    @property
    def taps(self) -> Floats:
        """The real filter, with a pass-band gain near 1."""
        return real_values(self.coefficients, self.fraction_bits)


def _read_catalog() -> dict[str, Reference]:
    entries = json.loads(files("po2synth.filters.qmf").joinpath("catalog.json").read_text("utf-8"))
    return {
        name: Reference(
            name,
            entry["provenance"],
            entry["note"],
            (*entry["half"], *reversed(entry["half"])),
            entry["fraction_bits"],
        )
        for name, entry in entries["filters"].items()
    }


CATALOG: Mapping[str, Reference] = MappingProxyType(_read_catalog())
