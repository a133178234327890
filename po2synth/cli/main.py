"""The `po2synth` command: finds the subcommand, and turns a user's mistake into one message."""

import atexit
import functools
import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Callable
from typing import Any

import click

from po2synth.base.errors import HardwareError, InputError, ToolError
from po2synth.base.termination import clean_termination

# Each is a module of this package with a `command`. They import heavy libraries only when run.
COMMANDS = (
    "list",
    "design",
    "fir",
    "analyze",
    "diff",
    "verilog",
    "vhdl",
    "sim",
    "synth",
    "export",
    "report",
    "sweep",
    "init",
    "build",
)
INTERRUPTED = 130


class Refusal(click.ClickException):
    """Bad input or a missing tool."""

    exit_code = 2


def _warning_printer() -> Callable[..., None]:
    """Says each thing once, whichever layers notice it."""
    say = functools.cache(lambda text: click.echo(f"Warning: {text}", err=True))
    return lambda message, *_, **__: say(str(message))


class Commands(click.Group):
    def main(self, *arguments: Any, **settings: Any) -> Any:
        # A console in a narrow code page can't show every name, and that must not end the job.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        # Searches keep BLAS to one thread, so a pool of them would only slow NumPy's import.
        if "numpy" not in sys.modules:
            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with clean_termination():
            return super().main(*arguments, **settings)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"po2synth.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        # Imports and compilers make many objects and little garbage. Looking through them all,
        # often and again at exit, would take a fifth of a short command.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _warning_printer()
                return super().invoke(ctx)
        except (InputError, HardwareError, ToolError) as error:
            raise Refusal(str(error)) from error
        except BrokenPipeError:
            raise  # click ends quietly when a reader such as `head` has seen enough
        except OSError as error:
            place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
            raise Refusal(f"{place}{error.strerror or error}") from error
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            sys.exit(INTERRUPTED)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="po2synth")
def main() -> None:
    """From a filter requirement to verified, multiplier-free Verilog.

    Exit status: 0 when every limit or check holds, 1 when no design meets the limits or a
    simulation disagrees, 2 for bad input or a missing tool.
    """
