import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import upfirdn

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core, HardwareError
from po2synth.sim import audio, round_trip

HAAR = Core([1, 1])  # gives its input back exactly


def test_g722_gives_white_noise_back_at_64_db(needs_verilator, tmp_path):
    noise = np.random.default_rng(0).integers(-30000, 30000, 6001, dtype=np.int16)
    wavfile.write(tmp_path / "in.wav", 16000, noise)
    trip = round_trip(
        Core(CATALOG["g722"].coefficients), tmp_path / "in.wav", output=tmp_path / "out.wav"
    )
    rate, returned = wavfile.read(tmp_path / "out.wav")
    error = returned - noise.astype(float)
    assert trip.report.passed
    assert (rate, trip.delay) == (16000, 22)
    assert trip.snr_db == pytest.approx(64, abs=0.7)
    assert 20 * np.log10(noise.std() / error.std()) == pytest.approx(trip.snr_db, abs=0.1)


@pytest.mark.parametrize(
    "recording",
    [
        np.array([[-32768, 5], [32767, -1], [0, 9]], dtype=np.int16),
        np.array([0, 255, 128], dtype=np.uint8),
        np.array([-(2**31), 2**31 - 2**16], dtype=np.int32),
        np.array([-1, 0.25, 0.5], dtype=np.float32),
    ],
)
def test_each_format_comes_back_as_it_went_in(tmp_path, recording):
    wavfile.write(tmp_path / "in.wav", 8000, recording)
    trip = round_trip(HAAR, tmp_path / "in.wav", output=tmp_path / "out.wav", simulator="amaranth")
    returned = wavfile.read(tmp_path / "out.wav")[1]
    assert trip.snr_db == np.inf
    assert (returned.dtype, returned.tolist()) == (recording.dtype, recording.tolist())


def test_silence_has_no_snr(tmp_path):
    wavfile.write(tmp_path / "in.wav", 8000, np.zeros(4, dtype=np.int16))
    assert round_trip(HAAR, tmp_path / "in.wav", simulator="amaranth").snr_db is None


@pytest.mark.filterwarnings("ignore::scipy.io.wavfile.WavFileWarning")
@pytest.mark.parametrize("length", [0, 3, 10, 20, 36, 42, 44])
def test_a_file_cut_off_before_its_samples_is_refused(tmp_path, length):
    path = tmp_path / "in.wav"
    wavfile.write(path, 8000, np.ones(10, dtype=np.int16))
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(HardwareError, match=r"in\.wav (is not a WAV|has no samples)"):
        round_trip(HAAR, path, simulator="amaranth")


def test_a_long_file_and_a_filter_that_is_no_prototype_are_refused(tmp_path, monkeypatch):
    wavfile.write(tmp_path / "in.wav", 8000, np.ones(11, dtype=np.int16))
    monkeypatch.setattr(audio, "MAX_WAV_SAMPLES", 10)
    with pytest.raises(HardwareError, match="more than 10 samples"):
        round_trip(HAAR, tmp_path / "in.wav", simulator="amaranth")
    with pytest.raises(HardwareError, match="QMF prototype"):
        round_trip(Core([1, 2, 1]), tmp_path / "in.wav", simulator="amaranth")


def floating_tree(taps, x, levels, octave):
    """The round trip by the two-band formulas, at unit gain."""
    if levels == 0:
        return x
    mirrored = taps * (-1) ** np.arange(len(taps))
    low, high = (np.convolve(x, each)[1 : len(x) : 2] for each in (taps, mirrored))
    low = floating_tree(taps, low, levels - 1, octave)
    if octave:
        high = np.pad(high, ((len(taps) - 2) * (2 ** (levels - 1) - 1), 0))[: len(low)]
    else:
        high = floating_tree(taps, high, levels - 1, octave)
    return (upfirdn(taps, low, 2) - upfirdn(mirrored, high, 2))[: len(x)] / (taps @ taps)


@pytest.mark.parametrize("tree", ["uniform", "octave"])
def test_a_tree_with_20_bit_bands_is_as_good_as_floating_point(needs_verilator, tmp_path, tree):
    taps = np.rint(np.array(CATALOG["32d"].coefficients) * 2**15)
    noise = np.random.default_rng(0).integers(-30000, 30000, 2000, dtype=np.int16)
    wavfile.write(tmp_path / "in.wav", 48000, noise)
    options = {"block": "analysis", "levels": 3, "tree": tree, "output_width": 20, "target_gain": 1}
    trip = round_trip(Core(taps.astype(int), effort="fast", **options), tmp_path / "in.wav")
    ideal = floating_tree(taps, np.pad(noise.astype(float), (0, 400)), 3, tree == "octave")
    error = ideal[210:2210] - noise
    assert (trip.report.passed, trip.delay) == (True, 210)
    assert trip.snr_db == pytest.approx(20 * np.log10(noise.std() / error.std()), abs=0.5)


@pytest.mark.parametrize(
    ("options", "runs"),
    [
        ({"channels": 2, "clock": 1e6, "sample_rate": 48e3}, ["channels 1-2", "channel 3"]),
        ({"lanes": 4, "samples_per_clock": 4, "input_format": "offset-binary"}, ["channels 1-3"]),
        ({"channels": 3, "levels": 2, "tree": "octave", "clocks_per_sample": 3}, ["channels 1-3"]),
    ],
)
def test_the_sounds_channels_fill_the_cores_streams(tmp_path, options, runs):
    recording = np.random.default_rng(0).integers(-30000, 30000, (11, 3), dtype=np.int16)
    wavfile.write(tmp_path / "in.wav", 48000, recording)
    core = Core([2, 2], block="analysis", **options)
    trip = round_trip(core, tmp_path / "in.wav", output=tmp_path / "out.wav", simulator="amaranth")
    assert wavfile.read(tmp_path / "out.wav")[1].tolist() == recording.tolist()
    assert [check.name.split(", ")[1] for check in trip.report.checks] == 2 * runs


def test_an_interruption_stops_both_banks(needs_icarus, tmp_path):
    wavfile.write(tmp_path / "in.wav", 8000, np.ones(100_000, dtype=np.int16))
    steps = []

    def interrupt(step):
        steps.append(step)
        if step.startswith("Synthesis"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        round_trip(HAAR, tmp_path / "in.wav", simulator="icarus", progress=interrupt)
    assert not [step for step in steps if step.endswith("%")]
