import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from po2synth import InputError, design_fir, design_qmf, load_design
from po2synth.cli.main import main
from po2synth.sources.design_file import design_from_document

# A sample of each kind in each format version. They are never regenerated.
SAMPLES = sorted(Path(__file__).with_name("design_files").glob("format*.json"))
QMF = json.loads(Path(__file__).with_name("design_files").joinpath("format1_qmf.json").read_text())


def assert_same(actual, expected):
    if isinstance(expected, dict):
        assert actual.keys() >= expected.keys()
        for key in expected:
            assert_same(actual[key], expected[key])
    else:
        assert actual == (
            pytest.approx(expected, rel=1e-9) if type(expected) is float else expected
        )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_a_released_file_opens_whole(path):
    stored = json.loads(path.read_text())
    del stored["adders"]  # a better optimiser may find fewer
    stored.pop("estimated_area", None)
    assert_same(json.loads(load_design(path).to_json()), stored)


@pytest.mark.parametrize(
    "make",
    [
        lambda: design_qmf("16c", bits=4, limits={"stopband_energy": "1.1x"}, seed=3, effort=0.2),
        lambda: design_qmf(stopband=0.7, attenuation=30, scale=1, effort=0.2),
        lambda: design_fir(passband=(0.5, 1), stopband=(0, 0.2), ripple=(0.03, 0.02), effort=0.05),
    ],
)
def test_a_saved_design_loads_equal_and_its_command_makes_it_again(make, tmp_path):
    design = make()
    design.save(tmp_path / "design.json")
    assert load_design(tmp_path / "design.json") == design
    again = CliRunner().invoke(main, [*shlex.split(design.command)[1:], "--json"])
    assert again.stdout == design.to_json()


def test_edited_coefficients_are_measured_afresh():
    edited = [tap + 40 * (abs(tap) == max(QMF["coefficients"])) for tap in QMF["coefficients"]]
    with pytest.warns(UserWarning, match="has been edited.*does not meet"):
        design = design_from_document(QMF | {"coefficients": edited}, "a.json")
    assert not design.meets_limits


def test_edited_limits_are_not_believed():
    looser = {name: 2 * limit for name, limit in QMF["limits"].items()}
    with pytest.warns(UserWarning, match="has been edited"):
        design = design_from_document(QMF | {"limits": looser}, "a.json")
    assert design.limits == pytest.approx(QMF["limits"])


def test_the_four_essential_keys_make_a_design():
    bare = {"format": 1, "coefficients": [1, -2, 7], "fraction_bits": 3, "scale": 1}
    design = design_from_document(bare, "a.json")
    assert design.taps.tolist() == [0.125, -0.25, 0.875] and design.limits == {}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"format": 4}, "format 4.*Upgrade"),
        ({"format": "1"}, "'format' must be 1"),
        ({"coefficients": [1.5, 1.5]}, "'coefficients' must be a list of integers"),
        ({"coefficients": [True, True]}, "'coefficients' must be a list of integers"),
        ({"coefficients": [7, *QMF["coefficients"][1:]]}, "must be symmetric"),
        ({"scale": 0}, "'scale' must be a number above 0"),
        ({"fraction_bits": None}, "'fraction_bits'"),
        ({"reference": {}}, "'reference' must be a QMF prototype"),
        ({"options": {"colour": 1}}, "no option 'colour'"),
        ({"options": {"bits": "three"}}, "--bits must be"),
    ],
)
def test_a_damaged_file_is_refused_with_the_key_at_fault(change, reason):
    with pytest.raises(InputError, match=f"a.json.*{reason}"):
        design_from_document(QMF | change, "a.json")


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4)
anything = scalars | st.just(10**400) | st.lists(scalars, max_size=4) | st.just({"a": [[]]})


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
@given(data=st.data())
def test_any_one_change_gives_a_design_or_a_refusal(path, data):
    for _ in range(6):
        document = parent = json.loads(path.read_text())
        key = data.draw(st.sampled_from([*document, *["options"] * 6]))
        if isinstance(document[key], dict) and data.draw(st.booleans()):
            parent, key = document[key], data.draw(st.sampled_from(list(document[key])))
        parent[key] = data.draw(anything)
        try:
            design = design_from_document(document, "a.json")
        except InputError as error:
            assert "a.json" in str(error)
        else:
            truth = "lifting" if design.lifting else "coefficients"
            assert json.loads(design.to_json())[truth] == document[truth]


def documented_cascade():
    text = (Path(__file__).parents[3] / "docs/design-file.md").read_text(encoding="utf-8")
    return json.loads(text.partition("```json")[2].partition("```")[0])


def test_the_documented_cascade_opens_and_is_written_the_same():
    document = documented_cascade()
    design = design_from_document(document, "a.json")
    assert design.taps.sum() == pytest.approx(1)
    assert_same(json.loads(design.to_json()), document)


@pytest.mark.parametrize(
    ("stages", "reason"),
    [
        ([{"coefficients": [1, 1, 1, 1], "spread": 1}], "disagree"),
        ([{"coefficients": [1, 1, 2, 2, 2, 2, 1, 2], "spread": 1}], "disagree"),
        ([{"coefficients": [1, 1], "spread": 0}], "a spread of 1 or more"),
        ([{"coefficients": [1, 1], "spread": 10**12}], "at most 131072 taps"),
        ([{"coefficients": [0.5], "spread": 1}], "One of its 'stages'.*integers"),
        ([[1, 1]], "objects"),
    ],
)
def test_faulty_stages_are_refused(stages, reason):
    with pytest.raises(InputError, match=reason):
        design_from_document(documented_cascade() | {"stages": stages}, "a.json")
