"""A program written against a release keeps working. `releases/` is never regenerated.

The other promise, that a design file keeps opening, is in po2synth/sources/test_design_file.py.
"""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from po2synth.hdl import Core

HERE = Path(__file__).parent
today = SimpleNamespace(**runpy.run_path(str(HERE / "surface.py")))
RELEASES = {path.stem: json.loads(path.read_text()) for path in (HERE / "releases").glob("*.json")}


def recorded(section):
    cases = [
        pytest.param(key, value, id=f"{release}-{key}")
        for release, surface in RELEASES.items()
        for key, value in surface[section].items()
    ]
    assert cases
    return pytest.mark.parametrize(("key", "then"), cases)


def broken_calls(then, now):
    """The parameters through which a call that was right would now fail, or mean another thing."""
    (positional, keywords), (new_positional, new_keywords) = (
        [part.split() for part in f" {text} ".split(" * ")] for text in (then, now)
    )

    def accepts(old, new):
        name, _, default = old.partition("=")
        new_name, _, new_default = new.partition("=")
        return name == new_name and (
            default in ("", new_default) or (default == "..." and new_default)
        )

    offered = [*new_positional, *new_keywords]
    in_place = zip(positional, new_positional + [""] * len(positional), strict=False)
    known = {each.partition("=")[0] for each in (*positional, *keywords)}
    return [
        *(old for old, new in in_place if not accepts(old, new)),
        *(old for old in keywords if not any(accepts(old, new) for new in offered)),
        *(new for new in offered if "=" not in new and "*" not in new and new not in known),
    ]


def broken_members(then, now):
    lost = [name for name in then if name not in now]
    return lost + [
        f"{name}({parameter})"
        for name, shape in then.items()
        if shape and name in now
        for parameter in broken_calls(shape, now[name] or "*")
    ]


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        ("a b=1 d=2 * c=None e=3", []),
        ("b=1 a * c=None", ["a", "b=1"]),
        ("a * b=1 c=None", ["b=1"]),
        ("a b=2 * c=None", ["b=1"]),
        ("a b=1 *", ["c=None"]),
        ("a b=1 * c=None d", ["d"]),
    ],
)
def test_the_comparison_of_parameters(now, broken):
    assert broken_calls("a b=1 * c=None", now) == broken


@recorded("names")
def test_a_public_name_keeps_its_parameters_and_members(key, then):
    assert key in today.public_names()
    now = today.described(today.find(key))
    assert set(then.get("bases", ())) <= set(now.get("bases", ()))
    assert broken_calls(then.get("parameters", "*"), now.get("parameters", "*")) == []
    assert broken_members(then.get("members", {}), now.get("members", {})) == []


@recorded("results")
def test_a_result_keeps_its_members(key, then):
    assert broken_members(then, today.members(today.result(key))) == []


@recorded("flags")
def test_a_command_keeps_its_flags(key, then):
    now = today.flags(key)
    changed = [f for f, shape in then.items() if {*shape.split()} - {*now.get(f, "").split()}]
    assert changed == []


@recorded("cores")
def test_a_core_keeps_its_ports_and_latency(key, then):
    assert today.ports(key) == then


@recorded("documents")
def test_json_keeps_its_keys(key, then):
    assert set(then) <= set(today.keys(key))


@pytest.mark.parametrize(
    ("taps", "options", "latency_at_c032e19"),
    [
        ([-263, 0], {"decimate": 4}, 4),
        ([-7, -2, -55], {"block": "analysis", "output_width": 12}, 5),
        ([-54, 1, -5, -1], {"block": "analysis", "pipeline": "full"}, 5),
        ([-189, -932, -852], {"decimate": 4, "pipeline": "full"}, 8),
        ([-1808, -2487, -5], {"decimate": 3}, 5),
        ([-5, -244, -2, -1, -5, 0], {"decimate": 4, "pipeline": "full", "output_width": 12}, 9),
    ],
)
def test_a_branch_with_no_positive_tap_keeps_its_latency(taps, options, latency_at_c032e19):
    assert Core(taps, **options).latency == latency_at_c032e19
