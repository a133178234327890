"""Keeps users' text harmless inside the files we generate."""

import os
import re
import shlex
from collections.abc import Iterable

_COMMENT_MARK = re.compile(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)")
_PLAIN = re.compile(r"[A-Za-z0-9 ._-]")


def comment_text(text: str) -> str:
    """One line of printable ASCII that cannot end, nest or prolong a comment.

    Safe after `//`, `--`, `%` or `;` and inside `/* */`. Put a label of your own before it, since
    tools read a comment that starts with a word such as `synthesis` as a directive.
    """
    return comment_line(" ".join(text.split()).encode("ascii", "backslashreplace").decode())


def comment_line(text: str) -> str:
    """Like `comment_text`, but spaces and the letters of every script stay as they are."""
    # `??/` is a backslash to a C compiler, and a final backslash joins the next line to this one.
    inert = _COMMENT_MARK.sub(" ", printable(text))
    return f"{inert}." if inert.rstrip().endswith("\\") else inert


def shell_command(words: Iterable[str]) -> str:
    """One line that gives a shell exactly these words, and that `comment_line` leaves alone."""
    return " ".join(map(_shell_word, words))


def _shell_word(word: str) -> str:
    if word.isprintable():
        return _COMMENT_MARK.sub("''", shlex.quote(word))
    plain = (chr(b) if _PLAIN.match(chr(b)) else f"\\x{b:02x}" for b in os.fsencode(word))
    return f"$'{''.join(plain)}'"


def printable(text: str) -> str:
    """One line, with an escape for anything that a terminal or a viewer would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
