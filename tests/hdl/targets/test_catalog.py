import dataclasses
import re
import warnings
from pathlib import Path

import pytest

from po2synth.hdl import Core, HardwareError
from po2synth.hdl.closure.shortfalls import warn_of_misfit
from po2synth.hdl.description import describe
from po2synth.hdl.targets.catalog import DEVICES, FAMILIES

ROOT = Path(__file__).parents[3]
TAPS = [7, -23, 45, -23, 7]


def test_no_code_outside_a_familys_file_knows_its_name():
    quoted = re.compile(rf"""["']({"|".join(FAMILIES)})["']""")
    files = (path for top in ("hdl", "sim", "po2synth") for path in (ROOT / top).rglob("*.py"))
    knowing = {path.parent.name for path in files if quoted.search(path.read_text())}
    assert knowing == {"targets"}


def test_every_family_prices_the_parts_that_the_default_one_does():
    assert all(
        family.prices.keys() >= FAMILIES["ice40"].prices.keys() for family in FAMILIES.values()
    )


@pytest.mark.parametrize(
    ("name", "target", "cells", "rams"),
    [
        ("ice40-hx1k", "ice40", 1280, 16),
        ("ecp5-25f", "ecp5", 24288, 56),
        ("xc7a35t", "xilinx", 20800, 100),
    ],
)
def test_a_device_implies_its_target_and_shows_its_share(name, target, cells, rams):
    core = Core(TAPS, device=name)
    assert (core.target, DEVICES[name].cells, DEVICES[name].rams) == (target, cells, rams)
    assert core.area == Core(TAPS, target=target).area
    share = re.search(rf"([\d.]+)% of {cells} cells", describe(core)["Device"])[1]
    assert float(share) == pytest.approx(100 * core.area.cells / cells, abs=0.5)
    assert dataclasses.replace(core, input_width=8).device == name


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"device": "ecp5-25f", "target": "xilinx"}, "of the family ecp5, not xilinx"),
        ({"device": "ecp5-26f"}, "one of ice40-hx8k"),
        ({"device": "ecp5-25f", "speed_grade": 5}, "speed grades 6, 7, 8"),
        ({"speed_grade": 6}, "no speed grades"),
    ],
)
def test_a_wrong_part_is_refused(options, message):
    with pytest.raises(HardwareError, match=message):
        Core(TAPS, **options)


def test_a_core_that_cannot_fit_is_warned_of():
    with pytest.warns(UserWarning, match="HX1K.* 17 block RAMs where there are 16.*--max-rams 16"):
        warn_of_misfit(Core(TAPS, device="ice40-hx1k"), 100, 100, 17, is_measured=False)
    with pytest.warns(UserWarning, match="even the iCE40 HX8K.* 504 block RAMs"):
        warn_of_misfit(Core(TAPS), 100, 100, 504, is_measured=False)
    with warnings.catch_warnings(action="error"):
        warn_of_misfit(Core(TAPS, device="ice40-hx1k"), 1280, 1280, 16, is_measured=False)
