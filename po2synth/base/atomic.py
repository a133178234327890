"""Writes a file whole or not at all."""

import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import TextIO

from po2synth.base.paths import STANDARD_OUTPUT, AnyPath, descriptor_of

_reserved_output: ContextVar[TextIO] = ContextVar("reserved_output")


def write_atomically(path: AnyPath, data: str | bytes) -> None:
    """Replace the file at `path` with `data` (text as UTF-8); a failure leaves the old one.

    An existing file keeps its mode and a symbolic link keeps pointing at it. `-` is standard
    output. It, /dev/stderr and their like are added to, and devices and pipes are written in
    place. An `OSError` names `path` as it was given.
    """
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    with _blaming(path):
        if (descriptor := descriptor_of(path)) is not None:
            _append(descriptor, content)
        elif _is_stream(path):
            Path(path).write_bytes(content)
        else:
            _replace(_replaceable(path), content)


def check_writable(path: AnyPath) -> None:
    """Raise now the `OSError` that `write_atomically` would raise after a long job."""
    with _blaming(path):
        if (descriptor := descriptor_of(path)) is not None:
            os.write(descriptor, b"")
        elif not _is_stream(path):
            with _draft_beside(_replaceable(path)):
                pass


@contextmanager
def standard_output_reserved() -> Iterator[None]:
    """Keep standard output for `write_atomically`; whatever is printed goes to standard error."""
    token = _reserved_output.set(sys.stdout)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _reserved_output.reset(token)


def _append(descriptor: int, content: bytes) -> None:
    """Opening such a file again by its name would cut off what the shell has put there."""
    output = _reserved_output.get(sys.stdout)
    output.flush()
    sys.stderr.flush()
    if descriptor == STANDARD_OUTPUT and hasattr(output, "buffer"):
        output.buffer.write(content)
        output.buffer.flush()
    else:
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(content)


def _replace(target: Path, content: bytes) -> None:
    with _draft_beside(target) as draft:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)


def _replaceable(path: AnyPath) -> Path:
    """The file behind any links. Renaming ignores a file's own permissions, so check them here."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise OSError(errno.EISDIR, "this is a folder; give the name of a file")
    if not target.parent.exists():
        raise OSError(errno.ENOENT, "its folder does not exist; create it or choose another")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "the file is read-only; change that or choose another")
    return target


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".po2synth-{secrets.token_hex(8)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: AnyPath) -> bool:
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


@contextmanager
def _blaming(path: AnyPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
