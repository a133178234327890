"""Brings a project's outputs up to date, or says which are not."""

import dataclasses
import json
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from po2synth.base.errors import InputError
from po2synth.hdl.closure.shortfalls import warn_of_misfit, warn_of_slow_clock
from po2synth.hdl.core import Core
from po2synth.hdl.figures import Figures
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.synth.silicon import Silicon
from po2synth.project.files import FOREIGN, MISSING, ProjectFolder
from po2synth.project.lock import Lock
from po2synth.project.outputs import Output, Stale, Subject
from po2synth.project.project import CoreEntry, FilterEntry, Project, find_project, read_project
from po2synth.project.requests import IMPLICIT, FilterPlan, core_keywords, plan_filter
from po2synth.project.results import BuildResult, BuiltCore, BuiltFile, BuiltFilter
from po2synth.sim.choices import Simulator
from po2synth.sources import Source, intent
from po2synth.sources.cores import core_for


def build(
    path: str | os.PathLike[str] | None = None,
    *,
    check: bool = False,
    redesign: bool = False,
    sim: bool = False,
    synth: bool = False,
    simulator: Simulator | None = None,
    samples: int = 4000,
    seeds: int = 3,
    native: bool = False,
    threads: int | None = None,
    progress: Callable[[str], None] = lambda step: None,
) -> BuildResult:
    """Bring every output of a project file up to date, redoing only what has changed.

    Parameters
    ----------
    path
        The project file, or its folder. By default, the nearest po2synth.toml from the working
        folder upwards.
    check
        Write nothing and run no search: only report what is out of date.
    redesign
        Search again for every filter, even where its design file records the same request.
    sim
        Also simulate each core's Verilog and VHDL files.
    synth
        Also synthesise each core, and hold its budgets against what is measured.
    simulator, samples
        As for `po2synth.sim.simulate`. VHDL always runs on GHDL.
    seeds, native
        As for `po2synth.hdl.synthesize`.
    threads
        The processor cores that the searches share. By default, all.
    progress
        Told of each long step.

    Returns
    -------
    BuildResult
        The verdict and figures of each filter and core. A missed limit or budget raises nothing,
        so check `passed`.

    Raises
    ------
    InputError
        For a mistake in the project file, with its table and line, or for an output that would
        replace a file that po2synth did not write.
    ToolError
        If a simulator or a synthesis tool is missing or fails.
    """
    if check and redesign:
        raise InputError("--check runs no search, so it does not go with --redesign.")
    project = read_project(find_project(path))
    builder = _Builder(
        project,
        ProjectFolder(project.folder, read_only=check),
        redesign,
        threads,
        progress,
        simulating={"simulator": simulator, "samples": samples} if sim else None,
        synthesizing={"seeds": seeds, "native": native} if synth else None,
    )
    return builder.run()


@dataclass
class _Builder:
    project: Project
    folder: ProjectFolder
    redesign: bool
    threads: int | None
    progress: Callable[[str], None]
    simulating: Mapping[str, Any] | None
    synthesizing: Mapping[str, Any] | None
    filters: dict[str, BuiltFilter] = field(default_factory=dict)
    cores: dict[str, BuiltCore] = field(default_factory=dict)

    def run(self) -> BuildResult:
        if not self.folder.read_only:
            self._refuse_foreign_files()
        # Filters are built in rounds, since one's source may be another's design file.
        while waiting := [each for each in self.project.filters if each.name not in self.filters]:
            ready = [each for each in waiting if self.project.maker_of_source(each) not in waiting]
            if not ready:
                raise waiting[0].table.error("Its source depends on its own output.", "source")
            self._build_round(ready)
        return BuildResult(
            {each.name: self.filters[each.name] for each in self.project.filters},
            {each.name: self.cores[each.name] for each in self.project.cores},
        )

    def _refuse_foreign_files(self) -> None:
        for entry in (*self.project.filters, *self.project.cores):
            for output in entry.outputs:
                content = self.folder.read(output.path)
                if content is not None and not output.is_ours(content):
                    raise _foreign_file(entry, output.path)

    def _build_round(self, entries: Sequence[FilterEntry]) -> None:
        plans, locks = [], {}
        for entry in entries:
            maker = self.project.maker_of_source(entry)
            if maker and self.filters[maker.name].problems:
                stale = Stale(f"the filter {maker.name}, which it starts from, is out of date")
                files = [entry.design_file] if entry.design_file else []
                self._leave(entry, tuple(_reported(file, stale) for file in files))
            else:
                plans.append(plan := plan_filter(self.project, entry))
                if plan.request and entry.design_file:
                    locks[entry.name] = self._lock(plan, entry.design_file)
        searches = [p for p in plans if (lock := locks.get(p.entry.name)) and lock.stale]
        designs = {} if self.folder.read_only or not searches else self._search(searches, locks)
        for plan in plans:
            self._finish(plan, locks.get(plan.entry.name), designs.get(plan.entry.name))

    def _lock(self, plan: FilterPlan, file: str) -> Lock:
        assert plan.request
        lock = Lock.read(self.folder, file, plan.request)
        if lock.stale == FOREIGN and not self.folder.read_only:
            raise _foreign_file(plan.entry, file)
        if self.redesign and not lock.stale:
            return dataclasses.replace(lock, stale=Stale("--redesign was given"))
        return lock

    def _search(
        self, plans: Sequence[FilterPlan], locks: Mapping[str, Lock]
    ) -> dict[str, BuiltFile | str]:
        """Each design is saved as it finishes. For one that misses its limits, this says why."""
        from po2synth.project.designs import designed

        outcomes: dict[str, BuiltFile | str] = {}
        for plan, document in designed(plans, self.threads, self.progress):
            name, file, stale = (
                plan.entry.name,
                plan.entry.design_file,
                locks[plan.entry.name].stale,
            )
            assert file and stale
            if document["meets_limits"]:
                text = json.dumps(document, indent=2) + "\n"
                outcomes[name] = self.folder.replace(file, text.encode(), stale)
                for note in document["notes"]:
                    warnings.warn(f"{name}: {note}", stacklevel=2)
            else:
                outcomes[name] = " ".join(
                    [f"No design of {name} meets its limits.", *document["notes"]]
                )
        return outcomes

    def _finish(self, plan: FilterPlan, lock: Lock | None, outcome: BuiltFile | str | None) -> None:
        """Build all that follows from a filter's taps, if they are up to date now."""
        entry, file = plan.entry, plan.entry.design_file
        if plan.source:
            design = plan.source.design
            verdict = design.meets_limits if design and design.limits else None
            failures = (f"{entry.source} does not meet its limits.",) * (verdict is False)
            built = BuiltFilter(name=entry.name, files=(), failures=failures, meets_limits=verdict)
            self._build_from(plan, plan.source, built)
            return
        assert lock and file and plan.request
        if lock.stale and not isinstance(outcome, BuiltFile):
            self._leave(entry, (_reported(file, lock.stale),), failure=outcome)
            return
        now = Lock.read(self.folder, file, plan.request) if outcome else lock
        assert now.design, now.stale
        built = BuiltFilter(
            name=entry.name,
            files=(outcome if isinstance(outcome, BuiltFile) else _reported(file, None),),
            meets_limits=True,
            adders=now.adders,
            taps_before=lock.taps if outcome else None,
            adders_before=lock.adders if outcome else None,
        )
        self._build_from(plan, Source.of_design(now.design, file), built)

    def _leave(
        self, entry: FilterEntry, files: tuple[BuiltFile, ...], failure: str | None = None
    ) -> None:
        """With no up-to-date taps, nothing that is made from them is touched."""
        stale = Stale(f"the filter {entry.name} is out of date")
        self.filters[entry.name] = BuiltFilter(
            name=entry.name,
            files=(*files, *(_reported(output.path, stale) for output in entry.outputs)),
            failures=(failure,) if failure else (),
            meets_limits=False if failure else None,
        )
        for core in self.project.cores_of(entry):
            own = tuple(_reported(output.path, stale) for output in core.outputs)
            self.cores[core.name] = BuiltCore(name=core.name, filter=entry.name, files=own)

    def _build_from(self, plan: FilterPlan, source: Source, built: BuiltFilter) -> None:
        entry, subject = plan.entry, Subject(plan.entry.name, source)
        with entry.table.blamed():
            files = self._update(subject, self._staleness(entry.outputs, subject))
        self.filters[entry.name] = dataclasses.replace(
            built, files=built.files + files, taps=len(source.taps)
        )
        for core in self.project.cores_of(entry):
            with core.table.blamed():
                keywords = core_keywords(plan, core, source)
                self.cores[core.name] = self._build_core(core, source, keywords)

    def _build_core(self, entry: CoreEntry, source: Source, keywords: dict[str, Any]) -> BuiltCore:
        options = CoreOptions(**IMPLICIT | keywords)
        core = core_for(source, **IMPLICIT | keywords)
        intent.warn_of_contradictions(source, keywords, rates_only=True)
        if core.function.caveat:
            warnings.warn(f"{entry.name}: {core.function.caveat}", stacklevel=2)
        subject = Subject(entry.name, source, core, options, frozenset(IMPLICIT.keys() - keywords))
        stale = self._staleness(entry.outputs, subject)
        headers = {o: h for o in entry.outputs if (h := o.header(self.folder.read(o.path) or b""))}
        if any(stale.values()):
            # Two versions' structures may differ in latency or in the last bit, so never mix them.
            for output in (o for o, h in headers.items() if not (h.is_this_version or stale[o])):
                stale[output] = Stale("another version wrote it, and this core's others are new")
        kept = [header.figures for output, header in headers.items() if not stale[output]]
        files = self._update(subject, stale)
        built = BuiltCore(name=entry.name, filter=entry.filter, files=files)
        if built.problems:
            return built
        before = next((header.figures for header in headers.values()), None)
        figures = kept[0] if kept else Figures.of(core)
        built = dataclasses.replace(built, figures=figures, before=None if kept else before)
        return self._verified(built, entry, subject)

    def _verified(self, built: BuiltCore, entry: CoreEntry, subject: Subject) -> BuiltCore:
        core, figures = subject.core, built.figures
        assert core and figures
        if self.simulating is not None or self.synthesizing is not None:
            from po2synth.project.verification import simulated, synthesized

            what = entry.name, core, entry.outputs, self.folder.path, self.progress
            if self.simulating is not None:
                built = dataclasses.replace(built, simulations=simulated(*what, **self.simulating))
            if self.synthesizing is not None:
                silicon = synthesized(*what, **self.synthesizing)
                figures = figures.as_measured(silicon)
                # The earlier figures are estimates, which don't compare with measured ones.
                built = dataclasses.replace(built, silicon=silicon, figures=figures, before=None)
        _warn_of_shortfalls(entry.name, core, figures, built.silicon)
        return dataclasses.replace(built, missed_budgets=tuple(figures.missed_budgets(core)))

    def _staleness(self, outputs: Sequence[Output], subject: Subject) -> dict[Output, Stale | None]:
        found: dict[Output, Stale | None] = {}
        for output in outputs:
            if (content := self.folder.read(output.path)) is None:
                found[output] = MISSING
            else:
                is_ours = output.is_ours(content)
                found[output] = output.staleness(content, subject) if is_ours else FOREIGN
        return found

    def _update(
        self, subject: Subject, stale: Mapping[Output, Stale | None]
    ) -> tuple[BuiltFile, ...]:
        """All are made before any is written, so that a failure leaves them as a matching set."""
        if self.folder.read_only or not any(stale.values()):
            return tuple(_reported(output.path, why) for output, why in stale.items())
        self.progress(f"Building {subject.name}")
        contents = {output: output.render(subject) for output, why in stale.items() if why}
        return tuple(
            self.folder.replace(output.path, contents[output], why)
            if why
            else _reported(output.path, None)
            for output, why in stale.items()
        )


def _warn_of_shortfalls(name: str, core: Core, figures: Figures, silicon: Silicon | None) -> None:
    """That the core does not suit its chip or its clock, which no budget need limit."""
    size = figures.cells or 0, silicon.flip_flops if silicon else 0, figures.rams or 0
    path, is_timed = (silicon.critical_path, bool(silicon.fmax_mhz)) if silicon else ((), False)
    with warnings.catch_warnings(record=True, action="always") as shortfalls:
        warn_of_misfit(core, *size, is_measured=silicon is not None)
        warn_of_slow_clock(core, figures.fmax_mhz, path, is_measured=is_timed)
    for shortfall in shortfalls:
        warnings.warn(f"{name}: {shortfall.message}", stacklevel=2)


def _reported(path: str, stale: Stale | None) -> BuiltFile:
    return BuiltFile(path, "out of date", stale.reason) if stale else BuiltFile(path, "up to date")


def _foreign_file(entry: FilterEntry | CoreEntry, path: str) -> InputError:
    return entry.table.error(
        f"po2synth did not write {path}, and will not overwrite it. Move it away, or give another "
        "output.",
        "output",
    )
