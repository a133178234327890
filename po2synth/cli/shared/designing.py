"""What `design` and `fir` share: options, the progress line, Ctrl-C, and the result."""

from __future__ import annotations

import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from po2synth.cli.shared.outputs import check_outputs
from po2synth.cli.shared.printing import print_analysis
from po2synth.cli.shared.sources import Callback, read_options
from po2synth.files.values.options import ReadOptions
from po2synth.filters.options import MOST_TERMS
from po2synth.search.progress import Progress
from po2synth.sources import load_source

if TYPE_CHECKING:
    from po2synth.filters.design import Design

_LIKE_A_WORD_LENGTH = 10

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
plot_option = click.option(
    "--plot", metavar="FILE", help="Draw the responses to a .png or .svg file."
)

_SEARCH_OPTIONS = (
    click.option(
        "--fraction-bits",
        type=int,
        metavar="N",
        help="The word length: the smallest power of two is 2^-N. Default: chosen for you.",
    ),
    click.option(
        "--scale",
        "--gain",
        type=float,
        help="Fix the gain of integers / 2^N; 1 gives a unity-gain core. Default: free.",
    ),
    click.option("--sample-rate", type=float, metavar="HZ", help="Take frequencies in hertz."),
    click.option("--seed", type=int, default=0, show_default=True, help="Another may do better."),
    click.option(
        "--effort", type=float, default=1.0, show_default=True, help="Multiplies the work."
    ),
    click.option("--time-limit", type=float, metavar="S", help="Stop with the best design so far."),
    click.option(
        "--threads", type=click.IntRange(1, 1024), metavar="N", help="Default: every core."
    ),
    click.option(
        "-o", "--output", metavar="FILE", help="Write the design, if it meets its limits."
    ),
    plot_option,
    json_option,
)


def search_options(callback: Callback) -> Callback:
    callback = read_options(callback)
    for option in reversed(_SEARCH_OPTIONS):
        callback = option(callback)
    return callback


def run_designer(
    designer: Callable[..., Design],
    objective: str,
    *,
    reference: str | None,
    read_options: ReadOptions,
    output: str | None,
    plot: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """`objective` formats the best design's objective for the progress line."""
    from po2synth.analysis.summary import analyze

    check_outputs({"--output": output, "--plot": plot}, [reference])
    if plot is not None:
        from po2synth.report.plots import check_plot_path

        check_plot_path(plot)
    if _LIKE_A_WORD_LENGTH <= (options["bits"] or 0) <= MOST_TERMS:
        warnings.warn(
            f"--bits {options['bits']} allows that many powers of two in each coefficient. "
            "For a word length, use --fraction-bits.",
            stacklevel=1,
        )
    source = None if reference is None else load_source(reference, read_options)
    with _progress_line(objective) as progress:
        design = designer(source, progress=progress, **options)
    if output is not None and design.meets_limits:
        design.save(output)
    if as_json:
        click.echo(design.to_json(), nl=False)
    else:
        print_analysis(analyze(design))
    if plot is not None:
        from po2synth.report.plots import save_plot

        save_plot(design, plot)
    if not design.meets_limits:
        unsaved = f"; {output} was not written (--json prints it)" if output else ""
        click.echo(f"No design meets the limits. This is the nearest miss{unsaved}.", err=True)
    for note in design.notes:
        click.echo(note, err=True)
    if not design.meets_limits:
        sys.exit(1)


class _ProgressLine:
    """A `progress` callback that keeps a status line current, and passes on a Ctrl-C."""

    def __init__(
        self, objective: str, show: Callable[[str], object], say: Callable[[str], object]
    ) -> None:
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
def _progress_line(objective: str) -> Iterator[_ProgressLine]:
    from rich.console import Console

    console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
    status = console.status("starting")
    line = _ProgressLine(objective, status.update, console.print)
    # Signals reach the main thread only.
    in_main_thread = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGINT, line.interrupt) if in_main_thread else None
    if console.is_terminal:
        status.start()
    try:
        yield line
    finally:
        status.stop()
        if in_main_thread:
            signal.signal(signal.SIGINT, previous)
