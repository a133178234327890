"""A scratch folder, and the synthesis tools that work in it under one time limit."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from po2synth.base.tools import Deadline
from po2synth.hdl.synth.programs import find_program

TOP = "core"
"""The name of the module that is measured."""


class Workbench:
    """Runs synthesis programs in `folder`, all under one `deadline`.

    Raises `ToolError` at once if one of the `programs` is not installed.
    """

    def __init__(
        self, programs: Iterable[str], folder: Path, deadline: Deadline, *, native: bool
    ) -> None:
        self.folder, self._deadline = folder, deadline
        self._programs = {
            name: find_program(name, native=native, scratch=folder) for name in programs
        }

    def prepare(self, progress: Callable[[str], None]) -> dict[str, str]:
        """Make the programs ready to run. Returns each one's version and origin."""
        return {
            name: program.prepare(self.folder, self._deadline, progress)
            for name, program in self._programs.items()
        }

    def run(self, name: str, *arguments: str) -> str:
        return self._programs[name].run(arguments, self.folder, self._deadline)

    def yosys(self, *commands: str) -> None:
        self.run("yosys", "-q", "-p", "; ".join(commands))

    def write(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8")

    def read_json(self, name: str) -> Any:
        return json.loads((self.folder / name).read_text(encoding="utf-8"))
