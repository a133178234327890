"""The numbers that describe a built core: what its header promises, and what budgets limit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

from po2synth.hdl.spec.options import CoreOptions

if TYPE_CHECKING:
    from po2synth.hdl.flow.datapath import Datapath


class HasEstimates(Protocol):
    """A `Core`, as the code that describes it sees it."""

    @property
    def datapath(self) -> Datapath: ...
    @property
    def fmax_mhz(self) -> float: ...


class Measurement(Protocol):
    """The part of `Silicon` that budgets apply to."""

    @property
    def logic_cells(self) -> int: ...
    @property
    def rams(self) -> int: ...
    @property
    def fmax_mhz(self) -> float | None: ...


@dataclass(frozen=True, kw_only=True)
class Figures:
    """A core's timing, accuracy and size. What is not known is None.

    `latency` and `clocks_per_sample` count clocks, and `error_bound` counts output LSBs.
    """

    latency: int
    clocks_per_sample: int
    error_bound: float | None = None
    cells: int | None = None
    rams: int | None = None
    fmax_mhz: float | None = None

    @classmethod
    def of(cls, core: HasEstimates) -> Figures:
        """With the estimated size; and with the estimated Fmax, if it has a clock to meet."""
        path = core.datapath
        return cls(
            latency=path.timing.latency,
            clocks_per_sample=path.timing.interval,
            error_bound=float(path.error_bound),
            cells=path.area.cells,
            rams=path.area.rams,
            fmax_mhz=core.fmax_mhz if path.spec.required_fmax else None,
        )

    def as_measured(self, silicon: Measurement) -> Figures:
        """With what synthesis found in place of the estimates. An unplaced core keeps its Fmax."""
        fmax_mhz = silicon.fmax_mhz or self.fmax_mhz
        return replace(self, cells=silicon.logic_cells, rams=silicon.rams, fmax_mhz=fmax_mhz)

    def missed_budgets(self, budgets: CoreOptions) -> list[str]:
        """A phrase for each budget that these figures miss, such as "310 cells, over ..."."""
        missed = []
        if (limit := budgets.max_cells) is not None and (self.cells or 0) > limit:
            missed.append(f"{self.cells} cells, over --max-cells {limit}")
        if (limit := budgets.max_rams) is not None and (self.rams or 0) > limit:
            missed.append(f"{self.rams} block RAM{'s' * (self.rams != 1)}, over --max-rams {limit}")
        if budgets.min_fmax and self.fmax_mhz and self.fmax_mhz * 1e6 < budgets.min_fmax:
            missed.append(
                f"{self.fmax_mhz:.1f} MHz, under --min-fmax {budgets.min_fmax / 1e6:g}MHz"
            )
        return missed
