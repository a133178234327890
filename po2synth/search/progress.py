"""What a designer tells its `progress` callback."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The stage of a search and its best design so far.

    `objective` is that design's error ratio or adder count, or None before there is one.
    `compiling` is True as a kernel starts to compile, which happens on the first run only.
    The callback is called often, from any thread; by returning True it asks for the best so far.
    """

    stage: str
    objective: float | None = None
    meets_limits: bool = False
    compiling: bool = False
