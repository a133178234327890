"""What a path leads to, and whether writing there would cost a file that is in use."""

import os
import re
import stat
import sys
from collections.abc import Hashable, Iterable

from po2synth.base.errors import InputError

AnyPath = str | os.PathLike[str]

STANDARD_STREAM = "-"  # as text only: `Path("-")` is a file, since `Path("./-")` equals it
STANDARD_INPUT, STANDARD_OUTPUT, STANDARD_ERROR = range(3)

_DEVICES = {"/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2}
_NUMBERED = re.compile(r"/(?:dev|proc/self|proc/thread-self)/fd/(\d{1,9})")
_MOST_LINKS = 40


def descriptor_of(path: AnyPath, dash: int = STANDARD_OUTPUT) -> int | None:
    """The open descriptor that `path` stands for: `-`, /dev/stderr, /dev/fd/3 or a link to one.

    So does the name of the very file that the shell sends standard output or error to.
    """
    if path == STANDARD_STREAM:
        return dash
    name = os.path.abspath(path)
    for _ in range(_MOST_LINKS):
        if name in _DEVICES:
            return _DEVICES[name]
        if numbered := _NUMBERED.fullmatch(name):
            return int(numbered[1])
        if not os.path.islink(name):
            break
        name = os.path.abspath(os.path.join(os.path.dirname(name), os.readlink(name)))
    file = _regular_file(path)
    streams = (STANDARD_OUTPUT, STANDARD_ERROR) if dash == STANDARD_OUTPUT else ()
    return next((each for each in streams if file and file == _regular_file(each)), None)


def check_distinct(inputs: Iterable[AnyPath], outputs: Iterable[tuple[str, AnyPath]]) -> None:
    """Refuse an output that is an input or an earlier output, by any name or link.

    Each output comes with the flag or parameter that named it. An input that is no file,
    such as a catalog name, is passed over.
    """
    read = [path for path in inputs if path == STANDARD_STREAM or os.path.isfile(path)]
    taken = {_place(path, STANDARD_INPUT): "an input" for path in read}
    for label, path in outputs:
        place = _place(path, STANDARD_OUTPUT)
        if place is not None and place in taken:
            raise InputError(
                f"This command already uses {os.fspath(path)} as {taken[place]}, which {label} "
                f"would overwrite. Give {label} another name."
            )
        if descriptor_of(path) is None:  # what is appended replaces nothing
            taken[place] = f"the output of {label}"


def read_limited(path: str, most: int) -> bytes:
    """Up to `most` bytes of a file, or of standard input."""
    if descriptor_of(path, dash=STANDARD_INPUT) != STANDARD_INPUT:
        with open(path, "rb") as stream:
            return stream.read(most)
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped in. Pipe the data in, or name a file.")
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer.read(most)
    return sys.stdin.read(most).encode(errors="replace")


def _place(path: AnyPath, dash: int) -> Hashable:
    """Equal for every name of one file, existing or not; None for a device or a pipe."""
    if path == STANDARD_STREAM:
        return _regular_file(dash)
    if os.path.exists(path) and not os.path.isdir(path):
        return _regular_file(path)
    return os.path.normcase(os.path.realpath(path))


def _regular_file(path: AnyPath | int) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
