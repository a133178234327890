"""What a build found and did."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal
from xml.etree import ElementTree

from po2synth.hdl.figures import Figures
from po2synth.sim.bench.report import Check, Report

if TYPE_CHECKING:
    from po2synth.hdl.synth.silicon import Silicon


@dataclass(frozen=True)
class BuiltFile:
    """One output, by its path in the project file. `reason` says why it is or was out of date."""

    path: str
    status: Literal["up to date", "written", "out of date"]
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class _Built:
    name: str
    files: tuple[BuiltFile, ...]
    failures: tuple[str, ...] = ()

    @property
    def problems(self) -> list[str]:
        """Everything that makes the build fail, a sentence each."""
        stale = (file for file in self.files if file.status == "out of date")
        return [*self.failures, *(f"{f.path} is out of date: {f.reason}." for f in stale)]


@dataclass(frozen=True, kw_only=True)
class BuiltFilter(_Built):
    """A filter after a build. What is not known, or does not apply, is None.

    `taps_before` and `adders_before` are those of the design file that this build replaced.
    """

    meets_limits: bool | None = None
    taps: int | None = None
    adders: int | None = None
    taps_before: int | None = None
    adders_before: int | None = None


@dataclass(frozen=True, kw_only=True)
class BuiltCore(_Built):
    """A core after a build.

    `figures` has its `cells`, `rams`, `latency` and `clocks_per_sample`: estimates, unless it was
    synthesised and has `silicon`. `before` has those of the file that this build replaced.
    `simulations` has a report for each file that was simulated.
    """

    filter: str
    figures: Figures | None = None
    before: Figures | None = None
    missed_budgets: tuple[str, ...] = ()
    simulations: tuple[Report, ...] = ()
    silicon: Silicon | None = None

    @property
    def problems(self) -> list[str]:
        basis = "as measured" if self.silicon else "by the estimate"
        missed = [f"{self.name} misses its budget, {basis}: {m}." for m in self.missed_budgets]
        failed = [
            f"{self.name} fails {check.name} on {report.simulator}: {check.failure}."
            for report in self.simulations
            for check in report.failures[:1]
        ]
        return [*super().problems, *missed, *failed]


@dataclass(frozen=True)
class BuildResult:
    """What `build` gives.

    Attributes
    ----------
    filters
        Each filter by its name, with `meets_limits`, `taps`, `adders` and its `files`.
    cores
        Each core by its name, with its `figures` (`cells`, `rams`, `fmax_mhz`, `latency` and
        `clocks_per_sample`), its `missed_budgets`, its `simulations` and its `files`.
    """

    filters: dict[str, BuiltFilter]
    cores: dict[str, BuiltCore]

    @property
    def problems(self) -> list[str]:
        """A sentence for each missed limit or budget, failed simulation and out-of-date file."""
        return [problem for entry in self._entries() for problem in entry.problems]

    @property
    def passed(self) -> bool:
        """Whether there are no `problems`."""
        return not self.problems

    @property
    def written(self) -> list[str]:
        """The files that this build changed, relative to the project file."""
        return [f.path for entry in self._entries() for f in entry.files if f.status == "written"]

    def to_json(self) -> str:
        """The results as JSON.

        Returns
        -------
        str
            The document that `po2synth build --json` prints.
        """
        document = {
            "passed": self.passed,
            "problems": self.problems,
            "written": self.written,
            "filters": {name: dataclasses.asdict(each) for name, each in self.filters.items()},
            "cores": {name: _core_document(each) for name, each in self.cores.items()},
        }
        return json.dumps(document, indent=2) + "\n"

    def junit_xml(self) -> str:
        """The results as JUnit XML.

        Returns
        -------
        str
            A test suite for each filter, each core and each simulation.
        """
        root = ElementTree.Element("testsuites")
        for report in self._reports():
            root.extend(ElementTree.fromstring(report.junit_xml().encode()))
        ElementTree.indent(root)
        return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"

    def _entries(self) -> list[BuiltFilter | BuiltCore]:
        return [*self.filters.values(), *self.cores.values()]

    def _reports(self) -> Iterator[Report]:
        for entry in self._entries():
            checks = [
                Check(f"{f.path} is up to date", f.reason if f.status == "out of date" else None)
                for f in entry.files
            ]
            if isinstance(entry, BuiltFilter):
                checks.append(Check("meets its limits", " ".join(entry.failures) or None))
                yield Report(entry.name, "filter", tuple(checks))
                continue
            budgets = "budgets, as measured" if entry.silicon else "budgets, by the estimate"
            if entry.figures:
                checks.append(Check(budgets, "; ".join(entry.missed_budgets) or None))
            yield Report(entry.name, "core", tuple(checks))
            yield from entry.simulations


def _core_document(core: BuiltCore) -> dict[str, Any]:
    unknown = dict.fromkeys(field.name for field in dataclasses.fields(Figures))
    simulations = [
        {key: getattr(each, key) for key in ("simulator", "passed", "samples", "bit_exact")}
        for each in core.simulations
    ]
    return {
        "name": core.name,
        "filter": core.filter,
        "files": [dataclasses.asdict(file) for file in core.files],
        **(dataclasses.asdict(core.figures) if core.figures else unknown),
        "measured": core.silicon is not None,
        "before": core.before and dataclasses.asdict(core.before),
        "missed_budgets": core.missed_budgets,
        "simulations": simulations,
        "silicon": core.silicon and dataclasses.asdict(core.silicon),
    }
