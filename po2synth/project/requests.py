"""What each table asks for, once it has all that it inherits from the others."""

import contextlib
import dataclasses
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from po2synth.base.options import Number, values_of, warn_of_idle
from po2synth.filters.hardware import CORE_OPTIONS, RATE_CHANGE, THROUGHPUT, core_flags, overlaid
from po2synth.filters.options import FOR_CELLS, DesignOptions, designers_keywords
from po2synth.filters.qmf.options import QmfOptions
from po2synth.hdl.spec.options import CoreOptions, check_clock, check_device
from po2synth.hdl.spec.validation import check_combination
from po2synth.project.project import CoreEntry, FilterEntry, Project
from po2synth.sources import Source, intent, load_source
from po2synth.sources.cores import core_for
from po2synth.sources.request import DesignRequest, request_for

# Where a project file's default differs from the commands'.
IMPLICIT: dict[str, Any] = {"pipeline": "auto"}
_TREE, _SAMPLES = ("levels", "tree"), ("input_width", "input_format")


@dataclass(frozen=True)
class FilterPlan:
    """A filter's `request` if it is designed, its `source` if not, and its cores' keywords."""

    entry: FilterEntry
    request: DesignRequest | None
    source: Source | None
    cores: Mapping[str, dict[str, Any]]

    def as_stated(self, source: Source) -> Source:
        """The filter with the options in its table.

        Its design file may record older values of options that do not affect the search.
        """
        if not (self.request and source.design and source.design.requirement):
            return source
        requirement = dataclasses.replace(source.design.requirement, options=self.request.options)
        design = dataclasses.replace(source.design, requirement=requirement)
        return dataclasses.replace(source, design=design)


def plan_filter(project: Project, entry: FilterEntry) -> FilterPlan:
    """Read the filter's source, and refuse any request or core that can't be met."""
    with entry.table.blamed("source"), contextlib.chdir(project.folder):
        source = load_source(entry.source, entry.reading) if entry.source else None
    if source is None and (unused := entry.reading.arguments()):
        warnings.warn(f"{unused[0]} does nothing without a file of taps.", stacklevel=2)
    with entry.table.blamed():
        request = request_for(entry.designer, source, entry.given) if entry.designer else None
        options = request.options if request else _options_of_source(source, entry.given)
    cores = {
        core.name: _core_keywords(core, project.defaults, options)
        for core in project.cores_of(entry)
    }
    if request is None:
        return FilterPlan(entry, None, source, cores)
    with entry.table.blamed():
        steered = _steered(options, list(cores.values()))
    return FilterPlan(entry, dataclasses.replace(request, options=steered), None, cores)


def core_keywords(plan: FilterPlan, entry: CoreEntry, source: Source) -> dict[str, Any]:
    """A core's keywords, now that the filter's design is known.

    A lossless synthesis bank with no input width of its own takes the output width of the filter's
    analysis cores. If none has the same tree, an inherited input width means the samples' width.
    """
    keywords = plan.cores[entry.name]
    if not source.lifting or keywords.get("block") != "synthesis" or "input_width" in entry.given:
        return keywords

    def only(names: Sequence[str], given: Mapping[str, Any]) -> dict[str, Any]:
        return {name: given[name] for name in names if name in given}

    shape = CoreOptions(**only(_TREE, keywords))
    partners = [
        only((*_TREE, *_SAMPLES, "output_width"), other)
        for other in plan.cores.values()
        if other.get("block") != "synthesis" and CoreOptions(**only(_TREE, other)) == shape
    ]
    alone = {"input_width": keywords.get("output_width", CoreOptions.input_width)}
    partners = partners or [alone | only((*_TREE, *_SAMPLES), keywords)]
    width = max(core_for(source, **each).output.width for each in partners)
    return keywords | {"input_width": width, "input_format": "signed"}


def steering_of(options: DesignOptions, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The core's options that affect the search. Rates count only as clocks per sample."""
    core = CoreOptions(**keywords)
    values = {n: v for n, v in values_of(core).items() if CORE_OPTIONS[n].kind != Number(unit="Hz")}
    if core.asked_clocks:
        values["clocks_per_sample"] = core.asked_clocks
    return options.steering(values)


def _options_of_source(source: Source | None, given: Mapping[str, Any]) -> DesignOptions:
    """A design file from elsewhere passes on its rates, as a filter of the project does."""
    earlier = intent.designed_options(source) if source else None
    recorded = values_of(earlier) if earlier else {}
    rates = {name: recorded[name] for name in recorded.keys() & {"sample_rate", *RATE_CHANGE}}
    if source and source.lifting:  # its cores are banks, even with no `block`
        return QmfOptions(lossless=True, **overlaid(rates, given))
    return DesignOptions(**overlaid(rates, given))


def _core_keywords(
    entry: CoreEntry, defaults: Mapping[str, Any], filter: DesignOptions
) -> dict[str, Any]:
    """The core's own keys come first, then its filter's, then the defaults."""
    with entry.table.blamed():
        given = overlaid(overlaid(defaults, filter.hardware), entry.given)
        keywords = filter.core_options(**given)
        if "clock" in defaults and "clock" not in entry.given:
            keywords = _on_default_clock(keywords, defaults["clock"])
        options = CoreOptions(**IMPLICIT | keywords)
        check_clock(options.clock, options.sample_rate, options.clocks_per_sample, options.pipeline)
        check_combination(options, taps=(1,), stages=())
        if keywords.keys() >= {"device", "target"}:
            check_device(keywords["device"], keywords["target"])
    warn_of_idle(options, entry.given)
    return keywords


def _on_default_clock(keywords: dict[str, Any], clock: float) -> dict[str, Any]:
    """Where the project's clock can't give the clocks per sample, it still sets the speed."""
    options = CoreOptions(**IMPLICIT | keywords)
    if options.clock and options.sample_rate:
        return keywords
    others = {name: value for name, value in keywords.items() if name != "clock"}
    is_timing_only = options.pipeline == "auto" and options.sample_rate is None
    return others | {"clock": clock} if is_timing_only else others


def _steered(options: DesignOptions, cores: Sequence[Mapping[str, Any]]) -> DesignOptions:
    """The request, with those options of the filter's cores that its search takes into account."""
    if not cores:
        return options
    # Sorted, so that renaming or moving a core leaves the request as it was.
    distinct = {core_flags(each): each for each in (steering_of(options, core) for core in cores)}
    first_flags, *others = sorted(distinct)
    first = distinct[first_flags]
    # A rate change in the filter's own table is part of its spec, which no core overrides.
    own_rates = RATE_CHANGE if RATE_CHANGE & options.hardware.keys() else set()
    first = {name: value for name, value in first.items() if name not in own_rates}
    replaced = designers_keywords(options.steering(options.hardware)).keys() - own_rates
    replaced |= THROUGHPUT if THROUGHPUT & first.keys() else set()
    kept = {name: value for name, value in values_of(options).items() if name not in replaced}
    if others and FOR_CELLS.holds(options):
        kept["other_cores"] = others
    return type(options)(**kept | designers_keywords(first))
