import shlex
from dataclasses import dataclass

import click
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from po2synth.base import options as o
from po2synth.base.errors import InputError
from po2synth.cli.shared.command import Command
from po2synth.cli.shared.declared import declared, flags_of

HERTZ = o.Number(0, closed=True, unit="Hz")
BANDS = o.Repeated(o.Several((HERTZ, HERTZ), "two edges"), most=3)
LEVELS = o.Repeated(o.Number(unit="dB"), most=3, bare_when_single=True)
WHEN_FAST = o.Needs("--mode fast", lambda options: options.mode == "fast")


@dataclass(frozen=True, kw_only=True)
class Sample:
    count: int = o.option(1, o.Whole(0, 9), "A count.", topic="A", needs=WHEN_FAST, hint="Mend it.")
    mode: str = o.option("slow", o.Choice(("slow", "fast")), "A mode.", topic="A")
    ready: bool = o.option(True, o.Switch(), "A switch.", topic="B", flag="--no-ready")
    band: tuple = o.option((), BANDS, "Bands.", topic="B")
    level: object = o.option(None, LEVELS, "Levels.", topic="B")

    def __post_init__(self):
        o.check_options(self, InputError)


def parsed(words):
    @click.command(cls=Command)
    @declared(flags_of(Sample), "given")
    def command(given):
        return Sample(**given)

    return command.main(words, standalone_mode=False)


edges, levels = st.floats(0, 1e12), st.floats(1e-9, 200)


@given(
    st.builds(
        Sample,
        count=st.integers(0, 9),
        mode=st.sampled_from(["slow", "fast"]),
        ready=st.booleans(),
        band=st.lists(st.tuples(edges, edges), max_size=3),
        level=st.none() | levels | st.lists(levels, min_size=1, max_size=3),
    )
)
def test_the_recorded_words_and_the_keywords_give_the_same_options(sample):
    assert parsed(o.arguments_of(sample)) == sample == Sample(**o.values_of(sample))


def test_defaults_take_no_words():
    assert o.arguments_of(Sample(count=1, band=[])) == []
    words = o.arguments_of(Sample(count=0, ready=False, band=("1k", 2e3)))
    assert shlex.join(words) == "--count 0 --no-ready --band 1000 2000"


@pytest.mark.parametrize(
    ("word", "unit", "value"),
    [
        ("48k", "Hz", 48000),
        ("8kHz", "Hz", 8000),
        ("44.1 KHZ", "Hz", 44100),
        ("3.072MHz", "Hz", 3072000),
        ("1.1k", "Hz", 1100),
        ("1e3hz", "Hz", 1000),
        ("40dB", "dB", 40),
        ("-.5 db", "dB", -0.5),
    ],
)
def test_a_number_may_carry_its_unit(word, unit, value):
    assert o.quantity(word, unit) == value


@pytest.mark.parametrize(
    ("word", "unit"), [("40dB", "Hz"), ("8k", "dB"), ("8k", None), ("3mHz", "Hz"), ("k", "Hz")]
)
def test_another_unit_is_refused(word, unit):
    with pytest.raises(o.Unfit):
        o.quantity(word, unit)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"count": 10}, "--count must be a whole number from 0 to 9, not 10. Mend it."),
        ({"count": True}, "whole number"),
        ({"count": None}, "whole number"),
        ({"mode": ["fast"]}, "one of slow, fast"),
        ({"band": (1, 2, 3)}, "two edges"),
        ({"band": [(1, 2)] * 4}, "at most 3 times"),
        ({"level": float("nan")}, "above 0"),
        ({"level": 10**400}, "above 0"),
    ],
)
def test_a_refusal_names_the_flag_and_what_it_takes(keywords, message):
    with pytest.raises(InputError, match=message):
        Sample(**keywords)


@pytest.mark.filterwarnings("error")
def test_only_an_idle_option_that_was_given_is_pointed_out():
    o.warn_of_idle(Sample(), ["mode"])
    o.warn_of_idle(Sample(mode="fast"), ["count"])
    with pytest.warns(UserWarning, match="--count does nothing without --mode fast"):
        o.warn_of_idle(Sample(), ["count"])


@pytest.mark.filterwarnings("error")
def test_only_a_repeat_with_another_value_is_pointed_out():
    parsed(shlex.split("--count 2 --count=02 --no-ready --no-ready --level 1 --level 2"))
    with pytest.warns(UserWarning, match="--count is given more than once: 3 counts, and 2 is"):
        assert parsed(shlex.split("--count=2 --count 3")).count == 3


def test_help_has_a_heading_for_each_topic():
    command = click.command(cls=Command)(declared(flags_of(Sample), "given")(lambda given: None))
    lines = CliRunner().invoke(command, "--help").stdout.splitlines()
    starts = [line.split()[0] for line in lines[2:] if line]
    assert " ".join(starts) == "Options: --help A: --count --mode B: --no-ready --band --level"
