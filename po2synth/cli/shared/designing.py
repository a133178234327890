"""What `design` and `fir` share: options, the progress line, Ctrl-C, and the result."""

from __future__ import annotations

import functools
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import click

from po2synth.base.options import Option, values_of, warn_of_idle
from po2synth.cli.shared.command import Callback, flag, json_option
from po2synth.cli.shared.declared import declared, flags_of
from po2synth.cli.shared.files import OUTPUT_FILE
from po2synth.cli.shared.hardware import enforce_budgets
from po2synth.cli.shared.heartbeat import heartbeat
from po2synth.cli.shared.printing import print_analysis
from po2synth.cli.shared.sources import optional_source, read_options
from po2synth.filters.design import Design
from po2synth.filters.hardware import UNITY_GAIN, with_unity_gain
from po2synth.filters.options import COEFFICIENTS, CORE, MOST_TERMS, SEARCH, SPEC, DesignOptions
from po2synth.filters.qmf.options import LOSSLESS
from po2synth.hdl.spec.options import CoreOptions
from po2synth.search.progress import Progress, counted_from_now
from po2synth.sources import ReadOptions
from po2synth.sources.loading import as_source
from po2synth.sources.request import DesignRequest, request_for

_LIKE_A_WORD_LENGTH = 10
_POSING_AS_A_TERMINAL = {"FORCE_COLOR", "TTY_COMPATIBLE"}
_Printer = Callable[[str], object]

plot_option = flag("--plot", type=OUTPUT_FILE, help="Draw the responses to a .png or .svg file.")
threads_option = flag(
    "--threads", type=click.IntRange(1, 1024), metavar="N", help="Cores to use. Default: all."
)
_quiet_option = flag("--quiet", is_flag=True, help="Show no progress.")
_output_option = flag(
    "-o", "--output", type=OUTPUT_FILE, help="Write the design, if it meets its limits."
)


def design_flags(options_type: type[DesignOptions]) -> list[Option]:
    """In the order of --help: what to design, and then how."""
    rank = {SPEC: 0, COEFFICIENTS: 1, SEARCH: 2, CORE: 4}
    return sorted(flags_of(options_type), key=lambda option: rank.get(option.topic, 3))


def design_options(options_type: type[DesignOptions]) -> Callable[[Callback], Callback]:
    """Add the flags, and pass on the checked `options` beside the rest of `run_designer`'s."""

    def decorate(callback: Callback) -> Callback:
        @functools.wraps(callback)
        def check(
            *, reference: str | None, read_options: ReadOptions, given: dict[str, Any], **rest: Any
        ) -> Any:
            with counted_from_now():
                given = with_unity_gain(given, "core_gain")
                request = request_for(options_type, optional_source(reference, read_options), given)
                warn_of_idle(request.options, given)
                return callback(options=request.options, request=request, **rest)

        flags = [*design_flags(options_type), replace(UNITY_GAIN, topic=CORE)]
        in_brief = (CORE, LOSSLESS)
        brief = [each for each in flags if each.topic in in_brief and each.name != "lossless"]
        decorated = read_options(declared(flags, "given", brief)(check))
        return _output_option(plot_option(json_option(threads_option(_quiet_option(decorated)))))

    return decorate


def run_designer(
    designer: Callable[..., Design],
    objective: str,
    options: DesignOptions,
    *,
    request: DesignRequest,
    output: str | None,
    plot: str | None,
    as_json: bool,
    threads: int | None,
    quiet: bool,
) -> None:
    """`objective` formats the best design's objective for the progress line."""
    from po2synth.analysis.summary import analyze

    if plot is not None:
        from po2synth.report.plots.sheet import plot_format

        plot_format(plot)
    if _LIKE_A_WORD_LENGTH <= (options.bits or 0) <= MOST_TERMS:
        warnings.warn(
            f"--bits {options.bits} allows that many powers of two in each coefficient. "
            "For a word length, use --fraction-bits.",
            stacklevel=1,
        )
    with _progress_line(objective, quiet) as progress:
        keywords = values_of(options)
        design = designer(request.reference, progress=progress, threads=threads, **keywords)
    if request.reference:
        design = replace(design, source_arguments=request.source_arguments)
    if output is not None and design.meets_limits:
        design.save(output)
    if as_json:
        click.echo(design.to_json(), nl=False)
    else:
        print_analysis(analyze(design), design.estimated_area)
    if plot is not None:
        from po2synth.report.plots.sheet import save_plot

        save_plot(design, plot)
    if not design.meets_limits:
        unsaved = f"; {output} was not written (--json prints it)" if output else ""
        click.echo(f"No design meets the limits. This is the nearest miss{unsaved}.", err=True)
    for note in filter(None, (*design.notes, as_source(design).caveat)):
        click.echo(note, err=True)
    if not design.meets_limits:
        sys.exit(1)
    if (hardware := CoreOptions(**options.core_options())).has_budget or hardware.device:
        enforce_budgets(design.core(**options.core_options()))


class _ProgressLine:
    """A `progress` callback that keeps a status line current, and passes on a Ctrl-C."""

    def __init__(self, objective: str, show: _Printer, say: _Printer) -> None:
        self.objective, self.show, self.say = objective, show, say
        self.latest = Progress("starting")
        self.interrupted = self.announced = False

    def __call__(self, progress: Progress) -> bool:
        if progress.compiling and not self.announced:
            self.announced = True
            self.say("Compiling the search for this machine; only the first run takes this long.")
        if progress != self.latest:
            self.latest, best = progress, ""
            if progress.objective is not None:
                figure = self.objective.format(
                    progress.objective, int(min(progress.objective, 1e9))
                )
                best = f"; best so far: {figure}" if progress.meets_limits else "; no design yet"
            self.show(progress.stage + best)
        return self.interrupted

    def interrupt(self, *_: object) -> None:
        if self.interrupted or self.latest.objective is None:
            self.interrupted = True
            raise KeyboardInterrupt
        self.interrupted = True


@contextmanager
def _progress_line(objective: str, quiet: bool) -> Iterator[_ProgressLine]:
    with _status(quiet) as (show, say):
        line = _ProgressLine(objective, show, say)
        # Signals reach the main thread only.
        in_main_thread = threading.current_thread() is threading.main_thread()
        previous = signal.signal(signal.SIGINT, line.interrupt) if in_main_thread else None
        try:
            yield line
        finally:
            if in_main_thread:
                signal.signal(signal.SIGINT, previous)


@contextmanager
def _status(quiet: bool) -> Iterator[tuple[_Printer, _Printer]]:
    """How to show a passing status, and how to say a line that stays. Rich is slow to import."""
    is_terminal = sys.stderr is not None and sys.stderr.isatty()  # None if it is closed
    if quiet or not (is_terminal or os.environ.keys() & _POSING_AS_A_TERMINAL):
        with heartbeat("starting", quiet=quiet) as beat:
            yield beat.show, (lambda _: None) if quiet else functools.partial(click.echo, err=True)
        return
    from rich.console import Console

    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    status = console.status("starting", spinner="dots" if "utf" in console.encoding else "line")
    with status if console.is_terminal else nullcontext():
        yield status.update, console.print
