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
    """What `run_sweep` gives: every point, and their Pareto `front`.

    Attributes
    ----------
    name, kind
        The source's name, and "qmf" or "fir".
    target
        The FPGA family, if the designs were synthesised. The cost is then logic cells.
    points
        Every `Point`, in the order of their settings.
    estimated
        With no `target`: whether the cost is estimated cells, and not total adders.
    """

    def to_json(self) -> str:
        """The results as JSON.

        Returns
        -------
        str
            The document that `po2synth sweep --json` prints.
        """
        points: list[dict[str, Any]] = [
            dataclasses.asdict(point) | {"on_front": self.is_on_front(point)}
            for point in self.points
        ]
        document: dict[str, Any] = {"name": self.name, "kind": self.kind, "target": self.target}
        document |= {"estimated": self.estimated, "points": points}
        return json.dumps(document, indent=2, default=os.fspath) + "\n"

    def to_csv(self) -> str:
        """The results as a table.

        Returns
        -------
        str
            The text of sweep.csv, with a row for each point.
        """
        return csv_text(self)

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw quality against cost.

        Parameters
        ----------
        path
            A .png or .svg file.

        Raises
        ------
        InputError
            If the name has another ending.
        OSError
            If the file can't be written.
        """
        save_plot(self, path)
