"""Prints a benchmark's table and, with --publish, writes it into its page of the docs."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def report(text: str, *, page: str, section: str, publish: bool) -> None:
    """Print `text`; publishing puts it between `<!-- section -->` and `<!-- /section -->`."""
    print(text, end="\n\n", flush=True)
    if not publish:
        return
    path = DOCS / page
    opening, closing = f"<!-- {section} -->", f"<!-- /{section} -->"
    pattern = re.compile(f"{re.escape(opening)}.*?{re.escape(closing)}", re.DOTALL)
    updated, count = pattern.subn(lambda _: f"{opening}\n{text}\n{closing}", path.read_text())
    if count != 1:
        sys.exit(f"{path} needs exactly one {opening} ... {closing} section.")
    path.write_text(updated)
