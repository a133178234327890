"""Puts YAML's lists of a number a line in brackets, where the rules for code find them."""

import re

_REST = r"(?:[ \t]*+(?:#.*+)?\n)++"  # of a line, and any blank lines or comments below it
_BLOCK = re.compile(
    rf"(?<=\w):((?:{_REST}[ ]*+-[ ]++[-+]?\.?\d[-+.\w]*+){{2,}}+)(?={_REST}(?![ ]*+- ))"
)


def with_lists_bracketed(text: str) -> str:
    """Each value stays on its line."""

    def bracketed(block: re.Match[str]) -> str:
        items = re.sub(r"(?m)^[ ]*-[ ]+([-+.\w]+)", r"\1,", re.sub("#.*", "", block[1]))
        return f": [{items}]"

    return _BLOCK.sub(bracketed, text + "\n") if "- " in text else text
