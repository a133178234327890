import csv
import io
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth import InputError
from po2synth.sweep import Point, Sweep
from po2synth.sweep.results.plot import draw
from po2synth.sweep.results.tables import table

HOSTILE = [
    "=HYPERLINK(1)",
    " @SUM(1)",
    "a;=1+1",
    'x",=1',
    "<script>alert(1)</script> --> */",
    "two\nlines\x1b[2J\udcff",
    r"$\frac{$ 滤波器",
]


def point(seed, adders=None, quality=None, meets=False, **more):
    settings = {"bits": 3, "taps": None, "fraction_bits": None, "seed": seed}
    path = None if adders is None else Path(f"{seed}.json")
    return Point(
        settings=settings, adders=adders, quality=quality, meets_limits=meets, path=path, **more
    )


def sweep_of(points, name="f", target=None):
    return Sweep(name=name, kind="qmf", target=target, points=tuple(points))


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(1, 6), st.booleans())))
def test_the_front_is_what_nothing_beats(figures):
    sweep = sweep_of(point(seed, *each) for seed, each in enumerate(figures))
    met = {(cost, quality) for cost, quality, meets in figures if meets}
    unbeaten = [a for a in met if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in met)]
    assert [(each.adders, each.quality) for each in sweep.front] == sorted(unbeaten)


def test_rounding_noise_decides_nothing():
    points = [point(0, 9, 0.5, True), point(1, 9, 0.5 - 1e-9, True), point(2, 10, 0.5 - 2e-9, True)]
    assert sweep_of(points).front == (points[0],)


def test_with_synthesis_the_cost_is_cells():
    points = [
        point(0, 10, 0.5, True, logic_cells=900),
        point(1, 11, 0.5, True, logic_cells=800),
        point(2, 9, 0.1, True, error="yosys failed"),
    ]
    sweep = sweep_of(points, target="ice40")
    assert sweep.front == (points[1],)
    header, rows = table(sweep)
    assert [row[header.index("Result")] for row in rows] == ["ok", "front", "failed"]


def test_the_plot_draws_each_point_in_its_class():
    figures = [(12, 0.2, True), (10, 0.5, True), (13, 0.4, True), (8, 1.2, False), (5, 90, False)]
    sweep = sweep_of([*(point(seed, *each) for seed, each in enumerate(figures)), point(9)])
    figure = draw(sweep)
    assert {line.get_label(): line.get_xydata().tolist() for line in figure.axes[0].lines} == {
        "Pareto front": [[10, 0.5], [12, 0.2]],
        "Meets its limits": [[13, 0.4]],
        "Misses a limit": [[8, 1.2]],
    }
    assert figure.axes[0].texts[-1].get_text() == "1: seed 1\n2: seed 0"
    assert figure.legends[0].get_title().get_text().endswith("not shown: 2")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", HOSTILE)
def test_a_hostile_name_stays_text(name, tmp_path):
    sweep = sweep_of([point(0, 10, 0.5, True), point(1, error=name)], name)
    text = sweep.to_csv()
    assert text.count("\n") == 3
    assert text.replace("\n", "").isprintable()
    for delimiter in ",;":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]
    assert json.loads(sweep.to_json())["name"] == name
    sweep.save_plot(tmp_path / "front.svg")
    tags = {element.tag for element in ElementTree.parse(tmp_path / "front.svg").iter()}
    assert not [tag for tag in tags if "script" in tag]


def test_a_sweep_with_no_design_still_has_a_plot(tmp_path):
    sweep = sweep_of([point(0, error="It crashed.")])
    sweep.save_plot(tmp_path / "front.png")
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="It crashed"):
        sweep.points[0].load()
