"""Plain progress lines on standard error, so that a log shows that a long job is alive."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

_SECONDS_OF_SILENCE = 5.0


class Heartbeat:
    """Repeats the job's latest text, with the time so far, whenever it has been silent too long."""

    def __init__(self, text: str, quiet: bool) -> None:
        self._text, self._quiet = text, quiet
        self._started = self._printed = time.monotonic()

    def show(self, text: str) -> None:
        """Set the text of the next line."""
        self._text = text

    def announce(self, text: str) -> None:
        """The same, for a text that is worth a line at once."""
        self.show(text)
        self._print(f"{text} ...")

    def repeat_until(self, ended: threading.Event) -> None:
        while not ended.wait(self._printed + _SECONDS_OF_SILENCE - time.monotonic()):
            if time.monotonic() - self._printed >= _SECONDS_OF_SILENCE:
                self._print(f"{self._text} ... {time.monotonic() - self._started:.0f} s")

    def _print(self, line: str) -> None:
        self._printed = time.monotonic()
        if not self._quiet:
            with suppress(OSError, ValueError):  # a closed log must not end the job
                click.echo(line, err=True)


@contextmanager
def heartbeat(text: str, *, quiet: bool = False) -> Iterator[Heartbeat]:
    """Print a line every few seconds while the block runs. A short job prints none."""
    beat, ended = Heartbeat(text, quiet), threading.Event()
    thread = threading.Thread(target=beat.repeat_until, args=(ended,), daemon=True)
    thread.start()
    try:
        yield beat
    finally:
        ended.set()
        thread.join()
