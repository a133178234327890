"""An adder graph as inline SVG: wired up if the eye can follow that, else joined by names."""

from collections.abc import Collection, Sequence
from itertools import accumulate
from xml.etree.ElementTree import Element

from po2synth.hdl.adder_graph import Adder, AdderGraph, Operand
from po2synth.report.page.graph_layout import GraphLayout, GraphPlace
from po2synth.report.page.markup import remark, tag

_MOST_WIRED_ADDERS = 48
# In pixels. Text is monospaced, so that its width is known without a font.
_CHARACTER, _PADDING, _HEIGHT, _INPUT_WIDTH = 7.3, 6, 36, 30
_LEAST_GAP, _MOST_GAP, _ADDER_PITCH, _LANE_PITCH = 48, 180, 48, 12
_PAGE_WIDTH, _WIDEST = 980, 1400
_LEAST_ZOOM = 0.7
_HUES = 5  # as in page.css
MINUS = "\N{MINUS SIGN}"


def multiple_name(multiple: int, shift: int = 0) -> str:
    return ("x" if multiple == 1 else f"{multiple}x") + (f" << {shift}" if shift else "")


def draw_graph(graph: AdderGraph, tapped: Collection[int]) -> list[Element]:
    """The drawing and its key. `tapped` are the multiples that the taps read."""
    key = (
        "Each box is one adder: two shifted operands on the left, their sum on the right. "
        "Taps read the filled sums; the others only feed later adders."
    )
    levels: list[list[Adder]] = [[] for _ in range(graph.depth)]
    for adder in sorted(graph.adders, key=lambda adder: adder.value):
        levels[graph.depth_of(adder.value) - 1].append(adder)
    boxes = [_Boxes(level, tapped) for level in levels]
    if any(adder.right_shift for adder in graph.adders):
        key += " A >> above a sum drops its low zeros."
    if (
        len(graph) <= _MOST_WIRED_ADDERS
        and (schematic := _Schematic(graph, boxes)).width <= _WIDEST
    ):
        return [remark(key), schematic.draw()]
    key += " Wires would tangle at this size, so an operand is a link to the adder that builds it."
    return [remark(key), *(_loose(depth, level) for depth, level in enumerate(boxes, 1))]


class _Boxes:
    """The adders at one depth, which are drawn equally wide."""

    def __init__(self, adders: Sequence[Adder], tapped: Collection[int]) -> None:
        self.adders, self._tapped = adders, tapped
        operands = (_operand_text(o) for adder in adders for o in (adder.left, adder.right))
        self._split = _text_width(*operands)
        self.width = self._split + _text_width(*(line for a in adders for line in _sum_text(a)))

    def draw(self, adder: Adder, operands: Sequence[Operand]) -> Element:
        lines, centre = _sum_text(adder), (self._split + self.width) / 2
        return tag(
            "g",
            tag("title", str(adder)),
            tag("rect", width=self.width, height=_HEIGHT, rx=4, class_="box"),
            tag(
                "rect",
                x=self._split,
                width=self.width - self._split,
                height=_HEIGHT,
                rx=4,
                class_="sum",
            ),
            *(_operand(operand, _port(row, 2)) for row, operand in enumerate(operands)),
            *(
                tag("text", line, x=centre, y=_port(row, len(lines)), class_="result")
                for row, line in enumerate(lines)
            ),
            id=f"x{adder.value}",
            class_="adder tapped" if adder.value in self._tapped else "adder",
        )


class _Schematic:
    """The columns of boxes, spread over the page, and the wires between them."""

    def __init__(self, graph: AdderGraph, levels: Sequence[_Boxes]) -> None:
        self._levels = levels
        self._layout = GraphLayout(graph, adder_pitch=_ADDER_PITCH, lane_pitch=_LANE_PITCH)
        spare = (_PAGE_WIDTH - _INPUT_WIDTH - sum(level.width for level in levels)) // len(levels)
        self._gap = min(max(spare, _LEAST_GAP), _MOST_GAP)
        steps = (self._gap + level.width for level in levels)
        self._rights = list(accumulate(steps, initial=_INPUT_WIDTH))
        self.width = self._rights[-1]
        # Neighbouring adders' wires get different hues, which makes a crossing easy to follow.
        places = sorted(self._layout.y, key=lambda slot: (slot.column, self._layout.y[slot]))
        read = {source for adder in graph.adders for source in adder.sources} - {1}
        sources = [slot.multiple for slot in places if not slot.is_lane and slot.multiple in read]
        self._hues = {source: f" hue{index % _HUES}" for index, source in enumerate(sources)}

    def draw(self) -> Element:
        parts = [_input(self._layout.y[GraphPlace(1, 0, False)])]
        parts += [self._lane(slot) for slot in self._layout.feeds if slot.is_lane]
        for column, level in enumerate(self._levels, 1):
            parts += [self._adder(level, adder, column) for adder in level.adders]
        drawing = _svg(self.width, round(self._layout.height), *parts)
        drawing.set("style", f"min-width: {_LEAST_ZOOM * self.width:.0f}px")
        drawing.set("aria-label", f"Adder graph of depth {len(self._levels)}")
        return tag("div", drawing, class_="scrolls")

    def _adder(self, level: _Boxes, adder: Adder, column: int) -> Element:
        layout, slot = self._layout, GraphPlace(adder.value, column, False)
        top = layout.y[slot] - _HEIGHT / 2
        # The operand from above goes on top, so that an adder's own wires never cross.
        inputs = sorted(
            zip(layout.feeds[slot], (adder.left, adder.right), strict=True),
            key=lambda pair: layout.y[pair[0]],
        )
        wires = (self._wire(feed, top + _port(row, 2)) for row, (feed, _) in enumerate(inputs))
        box = level.draw(adder, [operand for _, operand in inputs])
        box.set("transform", f"translate({self._rights[column - 1] + self._gap} {top:.1f})")
        return tag("g", *wires, box, class_="wired")

    def _lane(self, slot: GraphPlace) -> Element:
        (feed,) = self._layout.feeds[slot]
        return self._wire(feed, self._layout.y[slot], f" H{self._rights[slot.column]}")

    def _wire(self, feed: GraphPlace, end: float, onward: str = "") -> Element:
        left, start = self._rights[feed.column], self._layout.y[feed]
        middle, right = left + self._gap // 2, left + self._gap
        curve = f"M{left} {start:.1f} C{middle} {start:.1f} {middle} {end:.1f} {right} {end:.1f}"
        return tag("path", d=curve + onward, class_="wire" + self._hues.get(feed.multiple, ""))


def _input(y: float) -> Element:
    radius = _INPUT_WIDTH // 2
    circle = tag("circle", cx=radius, cy=f"{y:.1f}", r=radius, class_="sum")
    label = tag("text", "x", x=radius, y=f"{y:.1f}", class_="result")
    return tag("g", circle, label, class_="input")


def _loose(depth: int, level: _Boxes) -> Element:
    """One small drawing for each adder, so that they wrap in any window and across pages."""
    drawings = (_svg(level.width, _HEIGHT, level.draw(a, (a.left, a.right))) for a in level.adders)
    return tag("div", tag("h3", f"Depth {depth}"), tag("div", *drawings, class_="level"))


def _svg(width: int, height: int, *parts: Element) -> Element:
    view = f"-1 -1 {width + 2} {height + 2}"
    return tag("svg", *parts, width=width + 2, height=height + 2, viewBox=view, class_="graph")


def _operand(operand: Operand, y: float) -> Element:
    text = tag("text", _operand_text(operand), x=_PADDING, y=y, class_="operand")
    return text if operand.source == 1 else tag("a", text, href=f"#x{operand.source}")


def _operand_text(operand: Operand) -> str:
    return f"{'+' if operand.sign > 0 else MINUS} {multiple_name(operand.source, operand.shift)}"


def _sum_text(adder: Adder) -> list[str]:
    shift = [f">> {adder.right_shift}"] if adder.right_shift else []
    return [*shift, multiple_name(adder.value)]


def _port(row: int, rows: int) -> float:
    return _HEIGHT / 2 + 15 * (row - (rows - 1) / 2)


def _text_width(*lines: str) -> int:
    return round(max(map(len, lines)) * _CHARACTER) + 2 * _PADDING
