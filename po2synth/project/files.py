"""A project's folder: what is kept there, and how it is replaced with nothing lost."""

import itertools
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from po2synth.base.atomic import write_atomically
from po2synth.project.outputs import Output, Stale, Subject
from po2synth.project.results import BuiltFile

MISSING = Stale("it is missing")
FOREIGN = Stale("po2synth did not write the file that is there")


@dataclass(frozen=True)
class ProjectFolder:
    """Reads and writes a project's files. With `read_only`, outdated files are only reported."""

    path: Path
    read_only: bool

    def read(self, file: str) -> bytes | None:
        """The file's bytes, or None if it is missing.

        A folder or a device in its place is treated as a file that po2synth did not write.
        """
        place = self.path / file
        if not place.exists():
            return None
        return place.read_bytes() if place.is_file() else b""

    def staleness(self, outputs: Sequence[Output], subject: Subject) -> dict[Output, Stale | None]:
        found: dict[Output, Stale | None] = {}
        for output in outputs:
            if (content := self.read(output.path)) is None:
                found[output] = MISSING
            elif not output.is_ours(content):
                found[output] = FOREIGN
            else:
                found[output] = output.staleness(content, subject)
        return found

    def update(
        self, subject: Subject, stale: Mapping[Output, Stale | None], say: Callable[[str], None]
    ) -> tuple[BuiltFile, ...]:
        """Rewrites the outdated outputs.

        All are generated before any is written, so that a failure leaves them as a matching set.
        """
        if self.read_only or not any(stale.values()):
            return tuple(reported(output.path, why) for output, why in stale.items())
        say(f"Building {subject.name}")
        contents = {output: output.render(subject) for output, why in stale.items() if why}
        return tuple(
            self.replace(each.path, contents[each], why) if why else reported(each.path, None)
            for each, why in stale.items()
        )

    def replace(self, file: str, content: bytes, stale: Stale) -> BuiltFile:
        """Write the file whole. One that was edited by hand is first saved beside it."""
        place, before = self.path / file, self.read(file)
        if before == content:
            return BuiltFile(file, "up to date")
        if before and stale.is_edited:
            names = (f"{file}.edited{number or ''}" for number in itertools.count())
            copy = next(name for name in names if not os.path.lexists(self.path / name))
            write_atomically(self.path / copy, before)
            warnings.warn(f"{file} was edited by hand. That text is now in {copy}.", stacklevel=2)
        place.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(place, content)
        return BuiltFile(file, "written", stale.reason)


def reported(path: str, stale: Stale | None) -> BuiltFile:
    """A file that is left as it is."""
    return BuiltFile(path, "out of date", stale.reason) if stale else BuiltFile(path, "up to date")
