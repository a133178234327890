"""A unit of work. A job carries all its data, so it runs anywhere, and gives a JSON document."""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple, Protocol

Document = dict[str, Any]
Say = Callable[[str], None]


class SweepJob(Protocol):
    @property
    def key(self) -> str:
        """A digest of everything that the result depends on."""

    @property
    def file_name(self) -> str:
        """Where in the sweep's folder the result goes. It holds none of the user's text."""

    def run(self, threads: int, say: Say) -> Document: ...


class JobResult(NamedTuple):
    """A job's document or, with `error`, why there is none.

    `refused` blames the request. `lost` means that no worker lived to give an answer.
    """

    document: Document | None = None
    error: str | None = None
    refused: bool = False
    warnings: tuple[str, ...] = ()
    lost: bool = False


@cache
def version() -> str:
    return metadata.version("po2synth")


def digest(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()
