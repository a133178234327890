"""The result of a sweep, and the forms in which it is written."""

import dataclasses
import json
import os
from dataclasses import dataclass
from typing import Any

from po2synth.sweep.results.plot import save_plot
from po2synth.sweep.results.points import TradeOff
from po2synth.sweep.results.tables import csv_text


@dataclass(frozen=True, kw_only=True)
class Sweep(TradeOff):
    """What `run_sweep` gives: every point, in the order of their settings.

    `target` is the FPGA family if the designs were synthesised. Cost is then logic cells.
    Otherwise it is their estimate if `estimated` is set, and else total adders.
    """

    def to_json(self) -> str:
        points: list[dict[str, Any]] = [
            dataclasses.asdict(point) | {"on_front": self.is_on_front(point)}
            for point in self.points
        ]
        document: dict[str, Any] = {"name": self.name, "kind": self.kind, "target": self.target}
        document |= {"estimated": self.estimated, "points": points}
        return json.dumps(document, indent=2, default=os.fspath) + "\n"

    def to_csv(self) -> str:
        return csv_text(self)

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw quality against cost to a .png or .svg file."""
        save_plot(self, path)
