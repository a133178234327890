"""Places an adder graph in columns by depth, so that no wire passes behind an adder."""

import itertools
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from scipy.optimize import isotonic_regression

from po2synth.hdl.adder_graph import AdderGraph

_SWEEPS = 8


@dataclass(frozen=True)
class GraphPlace:
    """A multiple's place in a column: the adder that builds it, or a lane that carries it on."""

    multiple: int
    column: int
    is_lane: bool


class GraphLayout:
    """Sugiyama's layered drawing. All the wires of one multiple share its lane through a column.

    `feeds` gives the slots in the previous column that a slot reads, and `y` each slot's centre.
    """

    def __init__(self, graph: AdderGraph, *, adder_pitch: float, lane_pitch: float) -> None:
        self._graph, self._pitches = graph, {False: adder_pitch, True: lane_pitch}
        self.feeds: dict[GraphPlace, list[GraphPlace]] = {GraphPlace(1, 0, False): []}
        for adder in graph.adders:
            column = graph.depth_of(adder.value)
            sources = [self._carried(source, column - 1) for source in adder.sources]
            self.feeds[GraphPlace(adder.value, column, False)] = sources
        self.y = dict.fromkeys(self.feeds, 0.0)
        self._untangle()
        top = min(y - self._pitches[slot.is_lane] / 2 for slot, y in self.y.items())
        self.y = {slot: y - top for slot, y in self.y.items()}
        self.height = max(y + self._pitches[slot.is_lane] / 2 for slot, y in self.y.items())

    def _carried(self, multiple: int, column: int) -> GraphPlace:
        slot = GraphPlace(multiple, column, column > self._graph.depth_of(multiple))
        if slot not in self.feeds:
            self.feeds[slot] = [self._carried(multiple, column - 1)]
        return slot

    def _untangle(self) -> None:
        """Sweep to and fro, moving slots towards their neighbours; keep the fewest crossings."""
        readers: dict[GraphPlace, list[GraphPlace]] = {slot: [] for slot in self.feeds}
        for slot, feeds in self.feeds.items():
            for feed in feeds:
                readers[feed].append(slot)
        columns = [[s for s in self.feeds if s.column == c] for c in range(self._graph.depth + 1)]
        tried = []
        for _ in range(_SWEEPS):
            for order, neighbours in ((columns, self.feeds), (columns[::-1], readers)):
                for column in order:
                    self._place(column, neighbours)
                tried.append((self._crossings(), self._slant(), dict(self.y)))
        self.y = min(tried, key=lambda attempt: attempt[:2])[-1]

    def _place(
        self, column: list[GraphPlace], neighbours: dict[GraphPlace, list[GraphPlace]]
    ) -> None:
        """The least squares from the neighbours' mean heights, with no two slots overlapping."""
        wish = {slot: fmean(self.y[n] for n in neighbours[slot] or [slot]) for slot in column}
        column.sort(key=wish.__getitem__)
        pitches = np.array([self._pitches[slot.is_lane] for slot in column])
        packed = np.cumsum(pitches) - pitches / 2
        slack = isotonic_regression(np.array([wish[slot] for slot in column]) - packed).x
        self.y.update(zip(column, (packed + slack).tolist(), strict=True))

    def _wires(self) -> list[tuple[int, float, float]]:
        return [(s.column, self.y[f], self.y[s]) for s, feeds in self.feeds.items() for f in feeds]

    def _crossings(self) -> int:
        pairs = itertools.combinations(self._wires(), 2)
        return sum(a[0] == b[0] and (a[1] - b[1]) * (a[2] - b[2]) < 0 for a, b in pairs)

    def _slant(self) -> float:
        return sum(abs(end - start) for _, start, end in self._wires())
