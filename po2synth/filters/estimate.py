"""The area of a core by the model, with no synthesis run."""

from __future__ import annotations

import shlex
from dataclasses import dataclass
from typing import TYPE_CHECKING

from po2synth.base.options import arguments_of
from po2synth.hdl.targets.catalog import FAMILIES

if TYPE_CHECKING:
    from po2synth.hdl.core import Core


@dataclass(frozen=True)
class AreaEstimate:
    """`options` are the flags of the core that it holds for."""

    target: str
    cells: int
    flip_flops: int
    rams: int
    options: str

    @classmethod
    def of(cls, core: Core) -> AreaEstimate:
        area = core.area
        flags = shlex.join(arguments_of(core))
        return cls(core.target, area.cells, area.flip_flops, area.rams, flags)

    @property
    def in_full(self) -> str:
        flip_flops = f"{self.flip_flops} flip-flops"
        return f"about {self._cells}, {flip_flops}{self._rams} (an estimate, with no synthesis run)"

    def __str__(self) -> str:
        core = f"with {self.options}" if self.options else "for the default core"
        return f"about {self._cells}{self._rams} (an estimate, {core})"

    @property
    def _cells(self) -> str:
        return f"{self.cells} {FAMILIES[self.target].cell_name}"

    @property
    def _rams(self) -> str:
        return f" and {self.rams} block RAM{'s' * (self.rams > 1)}" * bool(self.rams)
