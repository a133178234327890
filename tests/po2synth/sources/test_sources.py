import json
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from po2synth.base.errors import InputError
from po2synth.cli.shared.sources import source_argument
from po2synth.sources import ReadOptions, load_source

DESIGN = {"format": 1, "coefficients": [-1, 0, 9, 16, 9, 0, -1], "fraction_bits": 5, "scale": 1.25}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_catalog_names_ignore_case():
    assert load_source("G722") == load_source("g722")
    assert len(load_source("G722").integer_taps()) == 24
    assert not load_source("32E").is_integer


def test_an_unknown_source_gets_the_nearest_names():
    with pytest.raises(InputError, match=r"neither a file nor a catalog name.*32e.*po2synth list"):
        load_source("32x")


def test_a_catalog_name_wins_over_a_file_and_says_so():
    Path("32e").write_text("5 6 5")
    with pytest.warns(match=r"write \./32e"):
        assert len(load_source("32e").taps) == 32
    assert load_source("./32e").taps == load_source(Path("32e")).taps == (5, 6, 5)


def test_the_name_is_the_files_stem():
    Path("my filters").mkdir()
    Path("my filters/low.csv").write_text("5,6,5")
    assert load_source("my filters/low.csv").name == "low"
    with pytest.raises(InputError, match="is a folder"):
        load_source("my filters")


def test_real_taps_are_not_rounded_unasked():
    Path("my taps.txt").write_text("0.25 0.5 0.25")
    advice = r"(?s)fir 'my taps.txt' --tolerance.*design 'my taps.txt' --bits.*--quantize"
    with pytest.raises(InputError, match=advice):
        load_source("my taps.txt").integer_taps()


def test_quantize_rounds_the_real_filter_with_halves_away_from_zero():
    Path("h.json").write_text('{"h": [5, -5, 4, 13], "fraction_bits": 3, "scale": 0.5}')
    source = load_source("h.json", ReadOptions(quantize=1))
    assert (source.taps, source.fraction_bits, source.scale) == ((3, -3, 2, 7), 1, 1.0)
    with pytest.raises(InputError, match="every tap"):
        load_source("32e", ReadOptions(quantize=0))


def test_unused_reader_options_are_reported():
    with pytest.warns(match="unused"):
        load_source("32e", ReadOptions(column=2))


@pytest.mark.parametrize(
    "options",
    [
        {"radix": 3},
        {"coefficient_width": 0},
        {"quantize": -1},
        {"skip_lines": -1},
        {"encoding": "rot13"},
        {"decimal_mark": "."},
        {"column": 1, "row": 1},
    ],
)
def test_bad_options_name_their_flag(options):
    with pytest.raises(InputError, match="--" + next(iter(options)).replace("_", "-")):
        ReadOptions(**options)


def test_a_command_gets_the_loaded_source():
    @click.command()
    @source_argument
    @click.option("--gain", type=int)
    def command(source, gain):
        click.echo([gain * tap for tap in source.taps])

    Path("h.csv").write_text("lo,hi\n5,7\n6,9\n")
    result = CliRunner().invoke(command, ["h.csv", "--column", "hi", "--gain", "2"])
    assert result.output == "[14, 18]\n"


@pytest.mark.parametrize("name", ["design.json", "design.txt"])
def test_a_cut_off_design_file_is_damaged_json(name):
    text = json.dumps(DESIGN, indent=2)
    for length in range(1, len(text)):
        Path(name).write_text(text[:length])
        with pytest.raises(InputError, match="damaged JSON"):
            load_source(name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_design_file_opens_however_it_is_saved(encoding, end):
    Path("d.json").write_text(json.dumps(DESIGN, indent=2), encoding, newline=end)
    source = load_source("d.json")
    assert source.taps == source.design.coefficients == tuple(DESIGN["coefficients"])
    assert (source.name, source.fraction_bits, source.scale) == ("d", 5, 1.25)


def test_arguments_load_the_source_again():
    Path("h.csv").write_text("lo;hi\n0,5;0,25\n")
    source = load_source("h.csv", ReadOptions(column="hi", decimal_mark="comma"))
    assert source.arguments == ("h.csv", "--column", "hi", "--decimal-mark", "comma")
