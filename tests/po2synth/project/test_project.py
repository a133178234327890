"""Reading a project file. `samples/` is the promise of its format: only ever add to it."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import fastjsonschema
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from po2synth import InputError
from po2synth.cli.main import main
from po2synth.project import keys
from po2synth.project.project import read_project
from po2synth.project.requests import plan_filter
from po2synth.project.schema import schema_text

ROOT = Path(__file__).parents[3]
SAMPLE = Path(__file__).parent / "samples/format1.toml"
SMALL = """[defaults]
input-width = 8

[filter.lowpass]
command = "fir"
passband = [
  0, 0.2,
]
stopband = [0.6, 1]
ripple = [0.1, 0.1]

[core.left]
filter = "lowpass"
rounding = "half-up"
output-width = 8
"""


def planned():
    project = read_project(Path("po2synth.toml"))
    return project, {each.name: plan_filter(project, each) for each in project.filters}


@pytest.fixture(scope="module")
def validate():
    return fastjsonschema.compile(json.loads(schema_text()))


def test_the_first_format_keeps_its_meaning(folder):
    shutil.copy(SAMPLE, "po2synth.toml")
    Path("taps.csv").write_text("a,b\n9,1\n9,2\n9,1\n")
    project, plans = planned()
    lowpass, bank = (plans[name].request.options for name in ("lowpass", "bank"))
    assert (lowpass.passband, lowpass.stopband) == (((0, 7e3),), ((12e3, 16e3), (16.5e3, 24e3)))
    assert (lowpass.attenuation, lowpass.channels, lowpass.clocks_per_sample) == ((50, 60), 2, 250)
    assert (bank.bits, bank.limits) == (3, {"stopband_ripple": "0.9x"})
    assert plans["vendor"].source.taps == (1, 2, 1)
    assert [each.design_file for each in project.filters] == [
        "lowpass.json",
        "designs/bank.json",
        None,
    ]
    assert [[output.path for output in each.outputs] for each in project.cores] == [
        ["rtl/stereo.v", "sw/stereo.h", "doc/stereo.html"],
        ["rtl/split.vhd"],
        ["plain.v"],
    ]
    defaults = {"device": "ice40-up5k", "clock": 24e6}
    assert plans["lowpass"].cores["stereo"] == defaults | {
        "decimate": 2, "sample_rate": 48e3, "channels": 2, "max_cells": 300
    }  # fmt: skip
    assert plans["bank"].cores["split"] == defaults | {
        "block": "analysis", "clocks_per_sample": 4, "target_gain": 1, "ready": False
    }  # fmt: skip
    assert plans["vendor"].cores["plain"] == {
        "clock": 24e6, "sample_rate": 8e3, "pipeline": "full", "target": "ecp5", "min_fmax": 1e8
    }  # fmt: skip


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("output-width", "output-wdth", r"line 15, \[core.left\]: .* Did you mean output-width\?"),
        ("input-width", "input_width", r"line 2, \[defaults\]: .* Did you mean input-width\?"),
        ("output-width = 8", "ready = false", r"line 15, .* Did you mean no-ready\?"),
        (
            "half-up",
            "halfup",
            r'line 14, \[core.left\]: rounding .* "halfup". Did you mean half-up',
        ),
        ("output-width = 8", "tlast = 1", "line 15, .* must be true or false, not 1"),
        ("output-width = 8", "channels = true", "line 15, .* must be a whole number, not true"),
        ("output-width = 8", "attenuation = 8", r"line 15, .* belongs under \[filter.NAME\]"),
        ("0, 0.2,", "0,", r"line 6, \[filter.lowpass\]: passband must be two finite numbers"),
        ("[0.6, 1]", "[0.6, 2]", r"line 9, \[filter.lowpass\]: .* the edge 2 is past"),
        ("ripple =", "method =", r'line 10, .* an option of command = "design"'),
        ('"fir"', '"fri"', r"line 5, .* Did you mean fir\?"),
        ('= "lowpass"', '= "lopass"', r"line 13, .* no \[filter.lopass\]. Did you mean lowpass\?"),
        ("[core.left]", "[cores.left]", r"line 12: .* Did you mean core\?"),
        ("[core.left]", "[core]", r"line 13, \[core\]: filter must be a table"),
        ("[core.left]", "[core.wire]", r"line 12, \[core.wire\]: .* is a Verilog"),
        ("output-width = 8", "clock = 12MHz", r"line 15, \[core.left\]: .* needs quotes"),
        ("output-width = 8", 'output = "a.txt"', r"line 15, .* End its name with one of \.v"),
        ("output-width = 8", 'output = ["a.v", "./A.v"]', r"an output of \[core.left\] already"),
        (
            "output-width = 8",
            'block = "analysis"\ndecimate = 3',
            r"\[core.left\]: The analysis bank",
        ),
        ("[core.left]", '[core]\nright = {filter = "lowpass", lanes = 0}\n[core.left]', "line 13"),
        ("ripple =", 'source = "no.txt"\nripple =', r"line 10, .* 'no.txt' is neither a file"),
        ("ripple =", 'source = "lowpass.json"\nripple =', "line 10, .* its own output"),
    ],
)
def test_a_mistake_gets_its_table_its_line_and_the_nearest_spelling(project, old, new, message):
    project.write(SMALL.replace(old, new))
    assert re.search(f"po2synth.toml, .*{message}", project.run("build", status=2))
    assert project.searches == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_may_be_saved_any_way(folder, encoding):
    pasted = SMALL.replace(" = ", "\N{NO-BREAK SPACE}= ")
    Path("po2synth.toml").write_text(f"# José\n{pasted}", encoding=encoding, newline="\r\n")
    assert planned()[1]["lowpass"].cores["left"]["input_width"] == 8


SCALARS = st.sampled_from([0, 1, -3, 2.5, 1e308, True, "", "x", "8k", "-", 2**70])
VALUES = st.recursive(SCALARS, lambda inner: st.lists(inner, max_size=4), max_leaves=6)


@pytest.mark.filterwarnings("ignore:.* does nothing")
@settings(max_examples=100, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(sorted(keys.CORE_KEYS | keys.filter_keys("fir"))), VALUES)
def test_any_value_is_taken_or_refused_with_its_place(folder, key, value):
    table = "[core.left]" if key in keys.CORE_KEYS else "[filter.lowpass]"
    folder.write(SMALL.replace(table, f"{table}\n{key} = {json.dumps(value)}"))
    try:
        _, plans = planned()
    except InputError as error:
        assert re.match(r"po2synth.toml, line \d+", str(error))
    else:
        assert plans["lowpass"].request


@pytest.mark.parametrize(
    ("command", "declared", "own"),
    [
        ("fir", keys.filter_keys("fir"), {"json", "quiet", "threads"}),
        ("design", keys.filter_keys("design"), {"json", "quiet", "threads"}),
        ("verilog", keys.CORE_KEYS | keys.READING_KEYS, {"json", "name", "as-designed"}),
    ],
)
def test_every_flag_is_a_key(command, declared, own):
    words = (word for each in main.get_command(None, command).params for word in each.opts)
    assert {word[2:] for word in words if word.startswith("--")} - declared.keys() == own


def test_the_schema_takes_every_sample_and_example(validate):
    files = [SAMPLE, *ROOT.glob("examples/*/po2synth.toml"), *ROOT.glob("po2synth/project/*.toml")]
    texts = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/projects.md").read_text(), re.DOTALL)
    assert len(files) > 4 and texts
    for text in texts + [file.read_text() for file in files]:
        validate(tomllib.loads(text))


@pytest.mark.parametrize(
    ("old", "new"),
    [("output-width", "output-wdth"), ("half-up", "up"), ("0, 0.2,", "0,"), ('"fir"', '"design"')],
)
def test_the_schema_refuses_mistakes(validate, old, new):
    validate(tomllib.loads(SMALL))
    with pytest.raises(fastjsonschema.JsonSchemaValueException):
        validate(tomllib.loads(SMALL.replace(old, new)))
