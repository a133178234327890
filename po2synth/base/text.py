"""Keeps users' text harmless inside the files we generate."""

import re

_COMMENT_MARK = re.compile(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)")


def comment_text(text: str) -> str:
    """One line of printable ASCII that cannot end, nest or prolong a comment.

    Safe after `//`, `--`, `%` or `;` and inside `/* */`. Put a label of your own before it, since
    tools read a comment that starts with a word such as `synthesis` as a directive.
    """
    line = " ".join(text.split())
    printable = "".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in line)
    # `??/` is a backslash to a C compiler, and a final backslash joins the next line to this one.
    inert = _COMMENT_MARK.sub(" ", printable)
    return f"{inert}." if inert.endswith("\\") else inert


def printable(text: str) -> str:
    """One line, with an escape for anything that a terminal or a viewer would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
