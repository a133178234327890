import dataclasses

import pytest

from po2synth import CATALOG, InputError, design_fir, design_qmf, load_source
from po2synth.sources.loading import as_source
from po2synth.sweep import jobs as jobs_module
from po2synth.sweep.plan import plan

LOW_PASS = {"passband": (0, 0.2), "stopband": (0.6, 1), "ripple": (0.05, 0.05), "effort": 0.1}
SMOOTHER = [0.051, 0.249, 0.4, 0.249, 0.051]


def only_job(source, **given):
    (job,) = plan(None if source is None else as_source(source), given)
    return job


@pytest.fixture(scope="module")
def low_pass():
    return design_fir(**LOW_PASS)


def test_a_change_to_anything_in_the_request_changes_the_file_name(monkeypatch):
    source = load_source("16c")
    nudged = (source.taps[0] + 1e-9, *source.taps[1:-1], source.taps[-1] + 1e-9)
    jobs = [
        only_job(source, bits=3),
        only_job(source, bits=3, effort=0.5),
        only_job(source, bits=3, time_limit=5),
        only_job(source, bits=3, limits={"stopband_ripple": "0.9x"}),
        only_job(source, bits=3, minimize="adders"),
        only_job(source, bits=3, tolerance=0.01),
        only_job(dataclasses.replace(source, taps=nudged), bits=3),
        only_job("16b", bits=3),
    ]
    names = {job.file_name for job in jobs}
    monkeypatch.setattr(jobs_module, "version", lambda: "99")
    names.add(only_job(source, bits=3).file_name)
    assert len(names) == len(jobs) + 1


def test_a_point_keeps_its_name_in_a_wider_sweep_and_is_planned_once():
    wider = plan(load_source("16c"), {"bits": [2, 3, 3], "seed": [0, 1], "effort": 1})
    assert len(wider) == 4
    assert wider[2].file_name == only_job("16c", bits=3).file_name


@pytest.mark.filterwarnings("ignore:.*does not meet its limits")
@pytest.mark.parametrize(
    ("designer", "reference", "options"),
    [
        (design_qmf, "16c", {"bits": 3, "seed": 5, "limits": {"stopband_ripple": "1.2x"}}),
        (design_qmf, 3 * CATALOG["16c"].taps, {"bits": 3}),
        (design_qmf, "g722", {"bits": 4}),
        (design_qmf, None, {"stopband": 0.75, "taps": 12, "bits": 5}),
        (design_fir, None, LOW_PASS),
        (design_fir, SMOOTHER, {"tolerance": 0.02}),
    ],
)
def test_a_design_file_stands_for_its_own_request(designer, reference, options, tmp_path):
    design = designer(reference, **options | {"effort": 0.1})
    design.save(tmp_path / "design.json")
    again = only_job(tmp_path / "design.json").run(1, print)
    assert again["coefficients"] == list(design.coefficients)
    assert again["limits"] == pytest.approx(design.limits, rel=1e-9)
    assert again["command"] == design.command


def test_options_override_a_design_file(low_pass):
    options = only_job(low_pass, taps=9, ripple_db=1, attenuation=30).options
    assert (options.taps, options.ripple, options.attenuation) == (9, None, 30)
    assert (options.passband, options.effort) == (((0, 0.2),), 0.1)


def test_overriding_a_qmf_keeps_its_other_limits_and_can_free_an_option():
    design = design_qmf("16c", bits=3, effort=0.1, limits={"stopband_ripple": "1.2x"})
    options = only_job(design, bits=[None], limits={"passband_ripple": "2x"}).options
    assert options.limits == {"stopband_ripple": "1.2x", "passband_ripple": "2x"}
    assert options.bits is None


def test_with_a_tolerance_a_design_from_bands_is_a_file_of_taps(low_pass):
    job = only_job(low_pass, tolerance=0.01)
    assert job.reference.source.taps == low_pass.coefficients
    assert not job.options.passband


@pytest.mark.parametrize(
    ("source", "given", "message"),
    [
        ("16c", {"bits": [3, 17]}, "--bits must be"),
        ("16c", {"bits": [[3]]}, "--bits must be"),
        ("16c", {"taps": [16, 17]}, "even length"),
        ("16c", {"bist": 3}, "no option 'bist'"),
        ("16c", {"tolerance": 0.1, "method": "thesis"}, "--method is for a QMF"),
        ("16c", {"stopband": 0.6}, "already sets the bands"),
        (SMOOTHER, {}, "can't be a QMF prototype"),
        (SMOOTHER, {"tolerance": 0.01, "taps": [5, None]}, "sets the length"),
        (None, {"bits": 3}, "Say what to design"),
        (None, {"tolerance": 0.1}, "name its file"),
        (None, {"stopband": (0.5, 1)}, "bands and ripples"),
    ],
)
def test_a_bad_request_is_refused_while_planning(source, given, message):
    with pytest.raises(InputError, match=message):
        plan(None if source is None else as_source(source), given)
