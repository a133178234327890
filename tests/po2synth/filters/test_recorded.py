import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from po2synth import load_design
from po2synth.cli.main import main

SAMPLES = Path(__file__).parents[1] / "sources" / "design_files"


@pytest.mark.parametrize(
    ("sample", "change", "said"),
    [
        ("format1_qmf", {"bits": 1}, "--bits is 1, but a coefficient has"),
        ("format1_qmf", {"taps": 100}, "--taps is 100, but there are"),
        ("format1_qmf", {"scale": 2.0}, "--scale is 2, but"),
        ("format1_fir", {"bits": 1}, "--bits is 1"),
        ("format1_fir", {"taps": 99}, "--taps is 99"),
        ("format1_fir", {"scale": 2.0}, "--scale is 2"),
        ("format1_fir", {"fraction_bits": 30}, "--fraction-bits is 30"),
        ("format1_fir", {"symmetry": "symmetric"}, "--symmetry is symmetric"),
        ("format2_cascade", {"stages": 2}, "--stages is 2"),
    ],
)
def test_an_option_that_the_coefficients_contradict_fails(tmp_path, sample, change, said):
    assert load_design(SAMPLES / f"{sample}.json").meets_limits
    document = json.loads((SAMPLES / f"{sample}.json").read_text())
    document["options"] |= change
    (path := tmp_path / "edited.json").write_text(json.dumps(document))
    with pytest.warns(UserWarning, match=said):
        assert not load_design(path).meets_limits
    result = CliRunner().invoke(main, ["analyze", str(path)])
    assert result.exit_code == 1 and said in result.stderr
