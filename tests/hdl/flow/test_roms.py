import numpy as np
import pytest

from po2synth.hdl import Core
from po2synth.hdl.flow.roms import planes_of, rom_plan

TAPS = np.random.default_rng(0).integers(-(2**13), 2**13, 280).tolist()


def plan_of(core):
    (section,) = core.datapath.sections
    return section, rom_plan(section, core.family)


@pytest.mark.parametrize("column", [(0, 5, 3, 12), (-4, 1, 3, -1)])
def test_planes_are_a_columns_bits(column):
    planes = planes_of(column)
    weights = [1 << bit for bit in range(len(planes))]
    weights[-1] *= -1 if min(column) < 0 else 1
    assert tuple(np.dot(weights, [list(plane) for plane in planes])) == column


def test_a_resampler_stores_only_its_digits_for_every_slot():
    section, plan = plan_of(Core(TAPS, interpolate=35, decimate=36, clocks_per_sample=70))
    deep = [rom.memory for rom in plan.roms if rom.memory.depth == section.schedule.period]
    assert sum(each.width for each in deep) == 2


def test_a_long_filters_addresses_come_from_a_counter():
    _, plan = plan_of(Core(TAPS[:50], clocks_per_sample=110))
    assert [(len(column), ramp.sign) for column, ramp in plan.ramps.items()] == [(50, -1)]
