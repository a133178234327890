import numpy as np

from po2synth.search.cells import smallest
from po2synth.search.space import Candidate


def candidate(point, price, violation=0.0, runners_up=()):
    return Candidate(None, np.array(point, dtype=float), price, violation, runners_up)


def cells_of(found):
    return found.point[0]


def test_the_area_model_decides_among_the_cheapest():
    runner_up = candidate([5, 1], 2)
    found = [candidate([7, 1], 1, runners_up=(runner_up,)), candidate([3, 1], 3)]
    assert smallest(candidate([9, 1], 0), found, cells_of, 2) is runner_up


def test_a_miss_or_a_larger_core_never_replaces_the_incumbent():
    incumbent = candidate([5, 1], 9)
    found = [candidate([3, 1], 1, violation=0.1), candidate([7, 1], 1), candidate([5, 2], 9)]
    assert smallest(incumbent, found, cells_of, 10) is incumbent


def test_one_filter_in_two_words_takes_one_place():
    found = [candidate([7, 1], 1), candidate([14, 2, 0], 1), candidate([3, 1], 2)]
    assert smallest(candidate([9, 1], 0), found, cells_of, 2) is found[2]


def test_of_equal_cores_the_cheaper_design_wins():
    found = [candidate([5, 2], 3), candidate([5, 3], 2)]
    assert smallest(candidate([5, 1], 9), found, cells_of, 10) is found[1]
