"""Writes a file whole or not at all."""

import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_STANDARD_OUTPUT = 1


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Replace the file at `path` with `data` (text as UTF-8); a failure leaves the old one.

    An existing file keeps its mode and a symbolic link keeps pointing at it. Devices and pipes,
    which cannot be replaced, are written in place. An `OSError` names `path` as it was given.
    """
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    with _blaming(path):
        if _is_standard_output(path):
            sys.stdout.flush()
            with open(_STANDARD_OUTPUT, "wb", closefd=False) as stream:
                stream.write(content)
        elif _is_stream(path):
            Path(path).write_bytes(content)
        else:
            _replace(_replaceable(path), content)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the `OSError` that `write_atomically` would raise after a long job."""
    with _blaming(path):
        if not (_is_standard_output(path) or _is_stream(path)):
            with _draft_beside(_replaceable(path)):
                pass


def _replace(target: Path, content: bytes) -> None:
    with _draft_beside(target) as draft:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)


def _replaceable(path: str | os.PathLike[str]) -> Path:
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


def _is_standard_output(path: str | os.PathLike[str]) -> bool:
    # /dev/stdout may lead to a file that the shell is appending to; that must not be replaced.
    try:
        return os.path.samestat(os.stat(path), os.fstat(_STANDARD_OUTPUT))
    except OSError:
        return False


def _is_stream(path: str | os.PathLike[str]) -> bool:
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


@contextmanager
def _blaming(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
