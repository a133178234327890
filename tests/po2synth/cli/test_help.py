"""--help stays short, yet no option is out of sight."""

import click
import pytest
from click.testing import CliRunner

from po2synth.cli.main import COMMANDS, main


def help_of(name, flag):
    result = CliRunner().invoke(main, [name, flag], terminal_width=80)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("name", COMMANDS)
def test_help_names_every_option_and_help_all_explains_it(name):
    command = main.get_command(click.Context(main), name)
    options = [each for each in command.params if isinstance(each, click.Option)]
    short = help_of(name, "--help")
    assert {each.opts[0] for each in options} <= set(short.replace(",", " ").split())
    assert len(short.splitlines()) <= (95 if name in ("verilog", "vhdl") else 80)
    full = help_of(name, "--help-all") if "--help-all" in short else short
    for option in options:
        assert "".join(option.help.split()) in "".join(full.split())
