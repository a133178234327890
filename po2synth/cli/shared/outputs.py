"""Checks the files that a command will write."""

import os
from collections.abc import Mapping

from po2synth.base.atomic import check_writable
from po2synth.base.errors import InputError


def check_outputs(outputs: Mapping[str, str | None], inputs: list[str | None]) -> None:
    """Fail before any long work if an output, given by option, can't or mustn't be written."""
    taken = {os.path.realpath(path) for path in inputs if path and os.path.isfile(path)}
    for option, path in outputs.items():
        if path is None:
            continue
        if os.path.realpath(path) in taken:
            raise InputError(f"This command already uses {path}. Give {option} another name.")
        check_writable(path)
        taken.add(os.path.realpath(path))
