"""Brings one core's outputs up to date, and holds the core to its budgets."""

import dataclasses
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from po2synth.hdl.closure.shortfalls import warn_of_misfit, warn_of_slow_clock
from po2synth.hdl.core import Core
from po2synth.hdl.figures import Figures
from po2synth.hdl.spec.options import CoreOptions
from po2synth.project.files import ProjectFolder
from po2synth.project.outputs import Stale, Subject
from po2synth.project.project import CoreEntry
from po2synth.project.requests import IMPLICIT
from po2synth.project.results import BuiltCore
from po2synth.sources import Source
from po2synth.sources.cores import core_for

_MIXED_VERSIONS = Stale("another version wrote it, and this core's other outputs are new")


@dataclass(frozen=True)
class CoreBuilder:
    """Builds and checks a project's cores.

    `simulating` and `synthesizing` are the keyword arguments of those checks; None skips a check.
    """

    folder: ProjectFolder
    progress: Callable[[str], None]
    simulating: Mapping[str, Any] | None
    synthesizing: Mapping[str, Any] | None

    def build(self, entry: CoreEntry, source: Source, keywords: dict[str, Any]) -> BuiltCore:
        core = core_for(source, **IMPLICIT | keywords)
        if core.function.caveat:
            warnings.warn(f"{entry.name}: {core.function.caveat}", stacklevel=2)
        implicit = frozenset(IMPLICIT.keys() - keywords)
        subject = Subject(entry.name, source, core, CoreOptions(**IMPLICIT | keywords), implicit)
        built = self._updated(entry, subject, core)
        if built.figures is None:
            return built
        built = self._checked(built, entry, core)
        assert built.figures
        _warn_of_shortfalls(built, core)
        return dataclasses.replace(built, missed_budgets=tuple(built.figures.missed_budgets(core)))

    def _updated(self, entry: CoreEntry, subject: Subject, core: Core) -> BuiltCore:
        """An up-to-date file's header has the figures, so that the core need not be built."""
        stale = self.folder.staleness(entry.outputs, subject)
        found = {each: each.header(self.folder.read(each.path) or b"") for each in entry.outputs}
        headers = {output: header for output, header in found.items() if header}
        if any(stale.values()):
            # Two versions' structures may differ in latency or in the last bit.
            others = (output for output, header in headers.items() if not header.is_this_version)
            stale |= {output: stale[output] or _MIXED_VERSIONS for output in others}
        files = self.folder.update(subject, stale, self.progress)
        built = BuiltCore(name=entry.name, filter=entry.filter, files=files)
        if built.problems:
            return built
        if kept := [header for output, header in headers.items() if not stale[output]]:
            return dataclasses.replace(built, figures=kept[0].figures)
        before = next((header.figures for header in headers.values()), None)
        return dataclasses.replace(built, figures=Figures.of(core), before=before)

    def _checked(self, built: BuiltCore, entry: CoreEntry, core: Core) -> BuiltCore:
        if self.simulating is None and self.synthesizing is None:
            return built
        from po2synth.project.verification import simulated, synthesized

        what = entry.name, core, entry.outputs, self.folder.path, self.progress
        if self.simulating is not None:
            built = dataclasses.replace(built, simulations=simulated(*what, **self.simulating))
        if self.synthesizing is not None and built.figures:
            silicon = synthesized(*what, **self.synthesizing)
            measured = built.figures.as_measured(silicon)
            # The earlier figures are estimates, which don't compare with measured ones.
            built = dataclasses.replace(built, silicon=silicon, figures=measured, before=None)
        return built


def _warn_of_shortfalls(built: BuiltCore, core: Core) -> None:
    """Warns if the core does not fit its chip or misses its clock, even with no budget set."""
    figures, silicon = built.figures, built.silicon
    assert figures
    size = figures.cells or 0, silicon.flip_flops if silicon else 0, figures.rams or 0
    path, is_timed = (silicon.critical_path, bool(silicon.fmax_mhz)) if silicon else ((), False)
    with warnings.catch_warnings(record=True, action="always") as shortfalls:
        warn_of_misfit(core, *size, is_measured=silicon is not None)
        warn_of_slow_clock(core, figures.fmax_mhz, path, is_measured=is_timed)
    for shortfall in shortfalls:
        warnings.warn(f"{built.name}: {shortfall.message}", stacklevel=2)
