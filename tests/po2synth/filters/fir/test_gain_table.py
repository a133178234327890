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
        ("0 1\n0.5 nan\n", "the row 0.5, nan"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, reason):
    (tmp_path / "gains").write_text(text)
    with pytest.raises(InputError, match=reason):
        GainTableKind().checked(tmp_path / "gains")


def test_a_function_is_tabulated_to_the_precision_asked():
    at = np.linspace(0.1, 0.9, 10_001)
    rows = np.array(tabulated(np.exp, [(0.1, 0.9)], 1e-6).rows)
    assert abs(np.interp(at, *rows.T) - np.exp(at)).max() <= 1e-6
