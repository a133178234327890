"""Published QMF prototypes, with where their digits come from."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from types import MappingProxyType

from po2synth.base.arrays import Floats, real_values

_CAVEATS = {
    "model-recalled": "The digits of {} are model-recalled, and not compared with a printed table.",
    "stand-in": "{} is a stand-in: not the published filter, but one computed to be like it.",
}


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

    @property
    def caveat(self) -> str:
        """One line, where the digits are not from a published source."""
        return _CAVEATS.get(self.provenance, "").format(self.name)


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
