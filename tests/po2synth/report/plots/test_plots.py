import dataclasses
import subprocess
import sys
from functools import reduce
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from po2synth import CATALOG, InputError, design_fir
from po2synth.report import plot, save_plot
from po2synth.report.plots.chart import chart_of
from po2synth.report.plots.figures import image_bytes
from po2synth.report.plots.sheet import check_plot_path
from po2synth.sources.loading import as_source


def panels(figure):
    return {axes.get_title("left"): axes for axes in figure.axes}


def lines(axes, label):
    return [line.get_xydata().T for line in axes.lines if line.get_label() == label]


def gain(taps, frequencies):
    return abs(signal.freqz(taps, worN=np.pi * frequencies)[1])


def assert_db(drawn, wanted):
    np.testing.assert_allclose(10 ** (drawn / 20), wanted, atol=1e-9)


def test_a_bank_is_drawn_over_its_reference(bank):
    bands, _, overall = plot(bank).axes
    ((f, low),), ((_, high),) = lines(bands, "Low band"), lines(bands, "High band")
    assert_db(low, gain(bank.taps, f))
    assert_db(high, gain(bank.taps * (-1) ** np.arange(16), f))
    assert_db(lines(bands, "Reference")[0][1], gain(CATALOG["16c"].taps, f))
    for line, taps in zip(overall.lines, (bank.taps, CATALOG["16c"].taps), strict=True):
        mirrored = taps * (-1) ** np.arange(16)
        round_trip = np.convolve(taps, taps) - np.convolve(mirrored, mirrored)
        assert_db(line.get_ydata(), gain(round_trip, f))


def test_a_banks_limits_are_drawn_where_they_hold(bank):
    bands, passband, _ = plot(bank).axes
    (stop_edges, stop_level), _ = lines(bands, "Limit")
    assert_db(stop_level, bank.limits["stopband_ripple"])
    assert gain(bank.taps, stop_edges[:1]) == pytest.approx(bank.metrics["stopband_ripple"])
    (_, upper), (_, lower) = lines(passband, "Limit")
    assert_db(upper, 1 + bank.limits["passband_ripple"])
    assert_db(lower, 1 - bank.limits["passband_ripple"])
    assert passband.get_ylim()[0] < lower[0] < upper[0] < passband.get_ylim()[1]


def test_a_fir_design_is_drawn_in_its_mask_and_in_hertz(lowpass):
    magnitude = panels(plot(lowpass))["Magnitude response"]
    assert magnitude.get_xlabel() == "Frequency (kHz)"
    ((kilohertz, response),) = lines(magnitude, "Design")
    assert_db(response, gain(lowpass.taps, kilohertz / 24))
    mask = [(*edges, 10 ** (level[0] / 20)) for edges, level in lines(magnitude, "Limit")]
    np.testing.assert_allclose(mask, [(0, 4.8, 1.02), (0, 4.8, 0.98), (12, 24, 0.01)])


@pytest.mark.parametrize("reference", [[0.1, 0.26, 0.31, 0.26, 0.1], [0.21, 0.63, 0, -0.63, -0.21]])
def test_the_deviation_from_a_reference_peaks_at_the_metric(reference):
    design = design_fir(reference, tolerance=0.02, effort=0.05, threads=1)
    deviation = panels(plot(design))["Deviation from the reference"]
    f, error = deviation.lines[0].get_xydata().T
    np.testing.assert_allclose(abs(error), gain(design.taps - reference, f), atol=1e-12)
    assert abs(error).max() == pytest.approx(design.metrics["deviation"], rel=1e-5)
    assert [level[0] for _, level in lines(deviation, "Limit")] == [0.02, -0.02]


def test_taps_without_linear_phase_get_their_group_delay():
    taps = [8, 4, 2, 1]
    f, delay = panels(plot(taps))["Group delay"].lines[0].get_xydata().T
    shown = np.isfinite(delay)
    assert shown[0]
    np.testing.assert_allclose(delay[shown], signal.group_delay((taps, 1), np.pi * f[shown])[1])


def test_integer_taps_are_drawn_at_unit_gain_and_say_so():
    figure = plot([1, 4, 6, 4, 1])
    assert figure.axes[0].lines[0].get_ydata()[0] == pytest.approx(0)
    assert "0 dB is a gain of 16" in figure.texts[1].get_text()


@pytest.mark.parametrize("name", CATALOG)
def test_every_catalog_filter_is_a_bank(name):
    assert chart_of(as_source(name)).panels[0].title == "Both bands"


def test_a_low_pass_that_would_not_reconstruct_is_no_bank():
    assert chart_of(as_source(signal.firwin(32, 0.48))).panels[0].title == "Magnitude response"


def test_thinning_a_long_response_keeps_its_peaks():
    taps = signal.firwin(4001, 0.3)
    taps += 2e-7 * np.cos(0.7123 * np.pi * np.arange(4001))
    f, response = plot(taps).axes[0].lines[0].get_xydata().T
    assert len(f) < 4000
    spur = gain(taps, np.linspace(0.712, 0.7126, 200)).max()
    assert response[f > 0.6].max() == pytest.approx(20 * np.log10(spur), abs=0.02)


@given(st.lists(st.integers(-(2**40), 2**40) | st.floats(-4, 4), min_size=1, max_size=24))
def test_any_taps_get_finite_axes_or_a_refusal(half):
    for taps in (half, half + half[::-1]):
        if max(map(abs, taps)) <= 1e-100:
            with pytest.raises(InputError, match=r"zero|Scale them"):
                chart_of(as_source(taps))
            continue
        for panel in chart_of(as_source(taps)).panels:
            for low, high in (panel.x_range, panel.y_range):
                assert -np.inf < low < high < np.inf


def test_taps_that_would_overflow_are_refused():
    with pytest.raises(InputError, match="Scale them"):
        plot([1e308, 1.5e308, 0.5])


def test_a_miss_is_labelled(lowpass):
    spoiled = dataclasses.replace(lowpass, scale=lowpass.scale * 1.5)
    assert "does NOT meet" in plot(spoiled).texts[1].get_text()


@pytest.mark.filterwarnings("error")
def test_a_hostile_name_stays_text(hostile_name, tmp_path):
    markup = hostile_name[9:59]
    save_plot([1, 2, 1], tmp_path / "p.svg", title=markup + "\n\0\u4f4e\ud800")
    svg = ElementTree.parse(tmp_path / "p.svg")
    assert markup + r"\n\x00\u4f4e\ud800" in [e.text for e in svg.iter()]
    assert not [element for element in svg.iter() if element.tag.endswith("script")]


def test_dollars_are_not_mathematics_even_when_the_user_saves_the_figure(tmp_path):
    figure = plot([1, 2, 1], title=r"$\alpha\alpha\alpha$ $\frac{$")
    figure.savefig(tmp_path / "p.png")
    points = figure.texts[0].get_window_extent().width * 72 / figure.dpi
    assert points > 29 * 6  # all 29 characters are there, not three Greek letters


@pytest.mark.parametrize(("suffix", "start"), [(".PNG", b"\x89PNG"), (".svg", b"<?xml")])
def test_files_are_the_same_whatever_the_users_settings(bank, tmp_path, suffix, start):
    first, second = (tmp_path / f"{name}{suffix}" for name in "ab")
    save_plot(bank, first)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        before = matplotlib.rcParams.copy()
        save_plot(bank, second)
        assert matplotlib.rcParams.copy() == before
    assert first.read_bytes().startswith(start)
    assert first.read_bytes() == second.read_bytes()


def test_a_fresh_process_draws_the_same_svg_without_pyplot(tmp_path):
    script = (
        "import sys, po2synth.report as report; assert 'matplotlib' not in sys.modules;"
        "report.save_plot([1, 2, 1], 'p.svg'); assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (tmp_path / "p.svg").read_bytes() == image_bytes(plot([1, 2, 1]), "svg")


def test_a_figure_shows_itself_in_a_notebook():
    assert plot([1, 1])._repr_png_().startswith(b"\x89PNG")


def test_a_bad_path_is_refused_before_any_work(tmp_path):
    with pytest.raises(InputError, match=r"\.png or \.svg"):
        check_plot_path(tmp_path / "p.jpg")
    with pytest.raises(OSError, match="folder does not exist"):
        check_plot_path(tmp_path / "missing" / "p.png")
    assert not list(tmp_path.iterdir())


def test_a_sloped_band_is_drawn_in_its_own_mask():
    bands = [(0.05, 0.4, (0.1, 0.8), 0.02), (0.8, 1, 0.25, 0.05)]
    design = design_fir(band=bands, effort=0.05, threads=1)
    drawn = panels(plot(design))
    (f, upper), (_, lower), (_, top), (_, bottom) = lines(drawn["Magnitude response"], "Limit")
    for level, wanted in ((upper, 2 * f + 0.02), (lower, 2 * f - 0.02), (top, 0.3), (bottom, 0.2)):
        assert_db(level, wanted)
    f, share = drawn["Error in each band"].lines[0].get_xydata().T
    np.testing.assert_allclose(share, (gain(design.taps, f) - 2 * f) / 0.02, atol=1e-9)


def test_a_compensators_mask_is_the_limit_over_the_droop():
    spec = {"passband": (0, 0.4), "stopband": (0.8, 1), "ripple": (0.02, 0.05)}
    design = design_fir(**spec, compensate_cic=(8, 3), effort=0.05, threads=1)
    (f, upper), *_ = lines(panels(plot(design))["Magnitude response"], "Limit")
    assert_db(upper, 1.02 / gain(np.ones(8) / 8, f / 8) ** 3)


def spread(taps, factor):
    return signal.upfirdn([1], taps, up=factor)


@pytest.mark.parametrize(
    ("tree", "paths"),
    [("uniform", "LLL LLH LHH LHL HHL HHH HLH HLL"), ("octave", "LLL LLH LH H")],
)
def test_every_band_of_a_tree_is_drawn_in_order_of_frequency(tree, paths):
    low = CATALOG["16c"].taps
    halves = {"L": low, "H": low * (-1) ** np.arange(16)}
    panel = chart_of(as_source("16c"), 3, tree).panels[-1]
    for curve, path in zip(panel.curves, paths.split(), strict=True):
        taps = reduce(np.convolve, [spread(halves[half], 2**n) for n, half in enumerate(path)])
        np.testing.assert_allclose(10 ** (curve.y[::50] / 20), gain(taps, curve.x[::50]), atol=1e-3)
