"""What the header of a generated file states."""

from abc import ABC, abstractmethod
from collections.abc import Container, Mapping
from dataclasses import dataclass
from importlib import metadata
from typing import Any

from po2synth.base.options import options_of
from po2synth.hdl.contract.behaviour import Behaviour, Difference, in_words
from po2synth.hdl.core import Core
from po2synth.hdl.figures import Figures
from po2synth.hdl.header import keywords_of
from po2synth.hdl.spec.options import CoreOptions, is_behavioural

_OPTIONS = options_of(CoreOptions)


@dataclass(frozen=True, kw_only=True)
class Header(ABC):
    """A core's header, as read from a file.

    `keywords` are the options that it records. `facts` maps the label of each descriptive line to
    its text. `checksum` is None if the version that wrote it had none.
    """

    module: str
    version: str
    taps: tuple[int, ...]
    stages: tuple[tuple[tuple[int, ...], int], ...]
    keywords: Mapping[str, Any]
    figures: Figures
    facts: Mapping[str, str]
    checksum: str | None = None

    @property
    def is_this_version(self) -> bool:
        """Whether its options give the same structure today, and so the same bits and timing."""
        return self.version == metadata.version("po2synth")

    @property
    @abstractmethod
    def core(self) -> Core:
        """Today's core with the stated outputs and ports. Raises `HardwareError` if none has."""

    @property
    @abstractmethod
    def behaviour(self) -> Behaviour:
        """What the file is stated to do at its ports."""

    def differences(self, core: Core) -> list[Difference]:
        """Each reason why the file does not do what `core` does at its ports."""
        found = self.behaviour.differences(Behaviour.of(core))
        # Another version's file is tested at the rate it states, so check that rate is allowed.
        clocks, allowed = self.figures.clocks_per_sample, core.clock_budget
        if clocks > allowed and not (found or self.is_this_version):
            text = f"an input takes {clocks} clocks in the file, and may take {allowed} here"
            found.append(Difference("rate", text))
        return found

    def structural_differences(self, core: Core, ignored: Container[str] = ()) -> list[str]:
        """Options that differ, but only in how the core is built, such as its pipeline."""
        asked = keywords_of(core)
        return [
            in_words(name, own, other)
            for name, option in _OPTIONS.items()
            if not is_behavioural(option) and name not in ignored
            for own, other in [[each.get(name, option.default) for each in (self.keywords, asked)]]
            if own != other
        ]

    def changes_of_request(self, core: Core, ignored: Container[str] = ()) -> list[str]:
        """Every way in which `core` is not what the file was written for, but for `ignored`."""
        changes = [each.text for each in self.behaviour.differences(Behaviour.of(core))]
        changes += self.structural_differences(core, ignored)
        if not changes and self.stages != tuple(core.stages):
            changes.append("its stages have changed")
        return changes
