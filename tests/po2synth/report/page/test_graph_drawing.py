"""The drawing is read back as a person would read it: by its labels and where its wires end."""

import itertools
import re

from hypothesis import given
from hypothesis import strategies as st

from po2synth.hdl import find_adder_graph
from po2synth.hdl.adder_graph import Adder, AdderGraph, Operand
from po2synth.report.page.graph_drawing import draw_graph
from po2synth.report.page.markup import tag

NUMBER = r"-?[\d.]+"


def of_class(root, name):
    return [element for element in root.iter() if name in element.get("class", "").split()]


def operand(text):
    sign, source, shift = re.fullmatch(r"(.) (\d*)x(?: << (\d+))?", text).groups()
    return int(source or 1), (1 if sign == "+" else -1) << int(shift or 0)


def sums(drawing):
    """Each box's result, checked against its operands."""
    results = []
    for box in of_class(drawing, "adder"):
        *shift, result = (text.text for text in of_class(box, "result"))
        value = int(result.removesuffix("x"))
        total = sum(a * b for a, b in (operand(text.text) for text in of_class(box, "operand")))
        assert total == value << (int(shift[0].removeprefix(">> ")) if shift else 0)
        results.append(value)
    return sorted(results)


def corners(box):
    x, y = map(float, re.findall(NUMBER, box.get("transform")))
    outline = of_class(box, "box")[0]
    return x, y, x + float(outline.get("width")), y + float(outline.get("height"))


def ends(wire):
    numbers = [float(number) for number in re.findall(NUMBER, wire.get("d"))]
    return (numbers[0], numbers[1]), (numbers[-1] if numbers[8:] else numbers[6], numbers[7])


def at(point, places):
    return next(
        (what for (x, y), what in places if abs(x - point[0]) + abs(y - point[1]) < 0.3), None
    )


@given(st.lists(st.integers(1, 2**11).map(lambda k: 2 * k + 1), min_size=1, max_size=7))
def test_every_wire_runs_from_the_multiple_that_its_label_names(constants):
    graph = find_adder_graph(constants, effort="fast", max_depth=5)
    drawing = tag("div", *draw_graph(graph, constants))
    assert sums(drawing) == sorted(graph.fundamentals)
    boxes = {int(box.get("id")[1:]): box for box in of_class(drawing, "adder")}
    assert {int(box.get("id")[1:]) for box in of_class(drawing, "tapped")} == set(constants)

    circle = next(drawing.iter("circle"))
    outputs = [((2 * float(circle.get("r")), float(circle.get("cy"))), 1)]
    outputs += [((c[2], (c[1] + c[3]) / 2), v) for v in boxes for c in [corners(boxes[v])]]
    starts = [ends(wire)[::-1] for wire in of_class(drawing, "wire")]
    for box in boxes.values():
        left, top, _, _ = corners(box)
        for label in of_class(box, "operand"):
            point = left, top + float(label.get("y"))
            while (source := at(point, outputs)) is None:
                point = at(point, starts)
            assert source == operand(label.text)[0]

    lanes = [ends(wire)[1] for wire in of_class(drawing, "wire") if "H" in wire.get("d")]
    outlines = [*map(corners, boxes.values()), *((x - 1, y - 1, x, y + 1) for x, y in lanes)]
    for a, b in itertools.combinations(outlines, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_a_right_shift_is_shown():
    seven = Adder(7, Operand(1, 3, 1), Operand(1, 0, -1), 0)
    three = Adder(3, Operand(7, 0, 1), Operand(1, 0, -1), 1)
    assert sums(tag("div", *draw_graph(AdderGraph((seven, three)), {3}))) == [3, 7]


def test_a_large_graph_has_every_adder_and_links_for_wires():
    graph = find_adder_graph(range(3, 2000, 14), effort="fast")
    drawing = tag("div", *draw_graph(graph, ()))
    assert len(graph) > 100
    assert sums(drawing) == sorted(graph.fundamentals)
    assert not of_class(drawing, "wire")
    links = list(drawing.iter("a"))
    assert len(links) == sum(source > 1 for adder in graph.adders for source in adder.sources)
    assert all(link.get("href") == f"#x{operand(link[0].text)[0]}" for link in links)
