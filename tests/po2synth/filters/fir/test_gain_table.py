import numpy as np
import pytest

from po2synth import InputError
from po2synth.filters.fir.gain_table import GainTableKind, tabulated


@pytest.mark.parametrize(
    "data",
    [
        b"0 1\n1500 0.1\n",
        b"\xef\xbb\xbffrequency,gain\r\n0,1\r\n1500,0.1\r\n\r\n",
        b"0,1\r1500,0.1",
        b'"0","1"\n"1500","0.1"\n',
        b"Frequenz;Pegel\n0;1,0\n1500;0,1\n",
        b"# at 48 kHz\n0\t1  # flat\n1.5e3\t.1\n",
        b"f (kHz), gain (dB)\n0, 0\n1.5, -20\n",
        "0 1\n1500 0.1\n".encode("utf-16"),
    ],
)
def test_a_file_reads_as_people_save_it(tmp_path, data):
    (tmp_path / "gains").write_bytes(data)
    rows = GainTableKind().checked(tmp_path / "gains").rows
    assert np.array(rows) == pytest.approx(np.array([(0, 1), (1500, 0.1)]))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "response .*gains"),
        ("0 1\n0.5\n", "line 2 must be a frequency and a gain"),
        ("0 0\n0.5 -3\n", "head the file's column with dB"),
        ("0.5 1\n0.2 1\n", "frequencies must rise"),
        ("0 1\n0.5 nan\n", "line 2"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, reason):
    (tmp_path / "gains").write_text(text)
    with pytest.raises(InputError, match=reason):
        GainTableKind().checked(tmp_path / "gains")


def table(tmp_path, text):
    (tmp_path / "gains").write_text(text)
    return GainTableKind().checked(tmp_path / "gains")


ROWS = "0,1\n0.4,2\n0.8,3\n"
LINEAR, DECIBELS, LOSS = [1, 2, 3], *(10 ** (np.array([[1, 2, 3], [-1, -2, -3]]) / 20))


@pytest.mark.parametrize(
    ("heading", "gains", "unit"),
    [
        ("", LINEAR, "linear gain"),
        ("# linear gain, not dB", LINEAR, "linear gain"),
        ("# ripple is 0.1 dB at 48 kHz\nf,gain", LINEAR, "linear gain"),
        ("# converted from dB\nf,gain (linear)", LINEAR, "linear gain"),
        ("Linear-phase target\nPoints,3\nfeedback,sandbox", LINEAR, "linear gain"),
        ("# cable loss, inverted\nf,gain", LINEAR, "linear gain"),
        ("freq,gain dB\n# measured on rev B", DECIBELS, "gain in dB"),
        ("# was linear\nfreq,S21 dB", DECIBELS, "gain in dB"),
        ("freq,S21dB", DECIBELS, "gain in dB"),
        ("freq,dB(S21)", DECIBELS, "gain in dB"),
        ("Freq,GainDB", DECIBELS, "gain in dB"),
        ("FREQ,GAINDB", DECIBELS, "gain in dB"),
        ("f,mag_db", DECIBELS, "gain in dB"),
        ("f,Level (dBFS)", DECIBELS, "gain in dB"),
        ("f,20*log10(|H|)", DECIBELS, "gain in dB"),
        ("f,Gain (dB)\n-,-", DECIBELS, "gain in dB"),
        ("f,Gain\n[-],[dB]", DECIBELS, "gain in dB"),
        ("# f,gain_dB\n# rev B", DECIBELS, "gain in dB"),
        ("# droop of the DAC, gain in decibels\nf,gain", DECIBELS, "gain in dB"),
        ("f,Attenuation (dB)", LOSS, "attenuation in dB"),
        ("f,InsertionLoss_dB", LOSS, "attenuation in dB"),
        ("# loss in dB", LOSS, "attenuation in dB"),
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_the_unit_of_gain_is_found_and_said(tmp_path, heading, gains, unit, separator):
    read = table(tmp_path, f"{heading}\n{ROWS}".replace(",", separator))
    assert np.array(read.rows) == pytest.approx(np.c_[[0, 0.4, 0.8], gains])
    assert read.note.endswith(f"and {unit}.")


@pytest.mark.parametrize(
    "text",
    [
        "Frequency (Hz);Gain (dB)\n0;0,0\n4.000;-20,0\n",
        "Frequency (Hz),Gain (dB)\nHz,-\n0,0\n4000,-20\n",
        'f (Hz),gain\n0,1\n"4,000",0.1\n',
        "FreqKHz,gain\n0,1\n4,0.1\n",
        "Frequency (MHz)  Gain (dB)\n0 0\n0.004 -20\n",
        "Gain (dB),Frequency (Hz)\n0,0\n-20,4000\n",
        "* Freq(Hz) SPL(dB) Phase(degrees)\n0 0 10\n4000 -20 45\n",
        ",freq_hz,gain\n0,0,1\n1,4000,0.1\n",
        "# frequency in kHz\n0,1,\n4,0.1,\n",
    ],
)
def test_columns_and_units_of_frequency(tmp_path, text):
    read = table(tmp_path, text)
    assert np.array(read.rows) == pytest.approx(np.array([(0, 1), (4000, 0.1)]))
    assert "Hz and" in read.note


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("f,gain\n0,about 0\n0.4,2\n0.8,3", "line 2 must be"),
        ("f,gain\nDC,1\n0.4,2\n0.8,3", "line 2 must be"),
        ("f,gain\n0,\n0.4,2\n0.8,3", "line 2 must be"),
        ("f,gain\n,1\n0.4,2\n0.8,3", "line 2"),
        ("f,gain\nabout 0,1\n0.4,2\n0.8,3", "line 2 must be"),
        ("f,gain\nnone,1\n0.4,2\n0.8,3", "line 2"),
        ("#DIV/0!,1\n0.4,2\n0.8,3", "line 1"),
        (f"{ROWS}end,4", "line 4 must be"),
        ("f;gain\n0;1\n4.000;2\n8.000;3", "thousands separator. Write it"),
        (f"# converted from dB\n{ROWS}", "in doubt"),
        (f"f,Channel 1 dB\n{ROWS}", "in doubt"),
        (f"f,attenuation\n{ROWS}", "in doubt"),
        (f"Cable loss\nf,dB\n{ROWS}", "in doubt"),
        ("f,loss (dB)\n0,-1\n0.5,-3", "in doubt"),
        (f"f,power\n{ROWS}", "in doubt"),
        (f"f,gain (%)\n{ROWS}", "in doubt"),
        (f"f,phase\n{ROWS}", "in doubt"),
        (f"w (rad/sample),gain\n{ROWS}", "radians"),
        ("f,left dB,right dB\n0,1,2\n1,2,3", "3 columns"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, text, reason):
    with pytest.raises(InputError, match=reason) as caught:
        table(tmp_path, text)
    assert " --" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "wrong", "right"),
    [
        ("f (Hz),gain\n0,1\n4000,2", None, 48e3),
        ("f/fs,gain\n0,1\n0.4,2", None, 1),
        ("normalized frequency,gain\n0,1\n0.4,2", 48e3, None),
    ],
)
def test_frequencies_must_suit_the_sample_rate(tmp_path, text, wrong, right):
    read = table(tmp_path, text)
    read.check_units(right)
    with pytest.raises(InputError, match="--sample-rate"):
        read.check_units(wrong)


def test_a_function_is_tabulated_to_the_precision_asked():
    at = np.linspace(0.1, 0.9, 10_001)
    rows = np.array(tabulated(np.exp, [(0.1, 0.9)], 1e-6).rows)
    assert abs(np.interp(at, *rows.T) - np.exp(at)).max() <= 1e-6
