"""Two filters or two cores side by side: their specs, metrics, cost and hardware."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from itertools import zip_longest
from typing import Any, NamedTuple

from po2synth.analysis.summary import analyze
from po2synth.analysis.tables import TextTable, in_decibels
from po2synth.base.options import Option, options_of, values_of
from po2synth.filters.hardware import CORE_OPTIONS
from po2synth.filters.lossless.design import LosslessDesign
from po2synth.filters.options import CORE
from po2synth.hdl.contract.stated import Header
from po2synth.hdl.core import Core
from po2synth.hdl.figures import Figures
from po2synth.sources import Source, intent

Facts = dict[str, Any]

_TITLES = {"spec": "Spec", "metrics": "Metrics", "filter": "Filter", "core": "Core"}
# These follow a core's options, which differ in number between the two sides.
_RESULTS = {"input_bits", "output_bits", "gain", *(each.name for each in fields(Figures))}


@dataclass(frozen=True)
class Compared:
    """One side of a comparison. A generated file has a `header`, and real-valued taps no `core`."""

    source: Source
    core: Core | None
    header: Header | None = None

    @classmethod
    def of_header(cls, header: Header) -> "Compared":
        """The real filter is taken to be the taps at a gain of 1."""
        core = header.core
        if core.lifting:
            design = LosslessDesign.of(core.lifting, None, name=header.module)
            return cls(Source.of_design(design), core, header)
        return cls(Source(header.module, header.taps, scale=core.filter_gain or 1.0), core, header)

    def facts(self) -> dict[str, Facts]:
        """Each section's values, by their labels."""
        analysis, design = analyze(self.source), self.source.design
        is_plain_core = self.header and self.core and self.core.block == "fir"
        metrics = analysis.metrics.by_name() if analysis.metrics and not is_plain_core else {}
        filter: Facts = {"taps": len(self.source.taps)}
        if isinstance(design, LosslessDesign):
            filter |= {"lifting_steps": len(design.lifting), "round_trip_delay": design.bank.delay}
            filter |= {f"{name}_band_gain": band.gain for name, band in design.bands.items()}
        elif design:
            filter["fraction_bits"] = design.fraction_bits
        if design and design.limits:
            metrics, filter["meets_limits"] = design.metrics, design.meets_limits
        if stages := (self.header.stages if self.header else self.source.stages):
            filter["stages"] = len(stages)
        if analysis.cost and not (self.header and stages):
            filter |= {"terms_in_a_tap": analysis.cost.terms, "adders": analysis.cost.total_adders}
        return {"spec": self._spec(), "metrics": metrics, "filter": filter, "core": self._core()}

    def _spec(self) -> Facts:
        if not (self.source.design and (options := intent.designed_options(self.source))):
            return {}
        words = " ".join(self.source.design.source_arguments)
        declared = {name: each for name, each in options_of(options).items() if each.topic != CORE}
        stated = {"command": options.command} | ({"source": words} if words else {})
        return stated | _by_key(declared, values_of(options))

    def _core(self) -> Facts:
        if (core := self.core) is None:
            return {}
        figures = self.header.figures if self.header else Figures.of(core)
        facts: Facts = {"written_by": self.header.version} if self.header else {}
        facts |= _by_key(CORE_OPTIONS, values_of(core))
        facts |= {"input_bits": core.input.width, "output_bits": core.output.width}
        facts["gain"] = core.gain
        return facts | {n: v for n, v in asdict(figures).items() if v is not None}


class Comparison(NamedTuple):
    """The facts of both sides, by section, and how many taps differ."""

    old: dict[str, Facts]
    new: dict[str, Facts]
    changed_taps: int

    @classmethod
    def of(cls, old: Compared, new: Compared) -> "Comparison":
        changed = sum(a != b for a, b in zip_longest(_weights(old.source), _weights(new.source)))
        return cls(old.facts(), new.facts(), changed)

    def table(self, old_name: str, new_name: str) -> TextTable:
        return TextTable(("", old_name, new_name, "Change"), list(self._rows()))

    def _rows(self) -> Iterator[tuple[str, ...]]:
        for section, title in _TITLES.items():
            old, new = self.old[section], self.new[section]
            if old or new:
                yield (title, "", "", "")
            for label in sorted({**old, **new}, key=lambda label: label in _RESULTS):
                values = old.get(label), new.get(label)
                shown = (_shown(label, each, section == "metrics") for each in values)
                yield (f"  {label.replace('_', ' ')}", *shown, _change(*values))


def _weights(source: Source) -> Sequence[object]:
    """Its taps. A lossless bank's are those of its steps, each with its place and its scale."""
    taps = (
        (step.updates, ahead, tap / 2**step.fraction_bits)
        for step in source.lifting
        for ahead, tap in step.taps.items()
    )
    return list(taps) or source.taps


def _by_key(declared: Mapping[str, Option], values: Mapping[str, Any]) -> Facts:
    """Options as a command line gives them."""
    return {
        str(each.flag): ", ".join(map(" ".join, each.kind.uses(values[name]))) or "given"
        for name, each in declared.items()
        if each.flag and name in values
    }


def _shown(label: str, value: Any, is_metric: bool) -> str:
    if value is None:
        return "-"
    if is_metric:
        decibels = in_decibels(label, value)
        return f"{value:.4e}" + f" ({decibels})" * bool(decibels)
    if isinstance(value, bool):
        return "yes" if value else "NO"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _change(old: Any, new: Any) -> str:
    if old == new:
        return ""
    if type(old) is type(new) is int:
        return f"{new - old:+}"
    if isinstance(old, float) and isinstance(new, float) and old:
        ratio = new / old
        if abs(ratio - 1) < 1e-7:  # as from a gain that a header gives to nine digits
            return ""
        return f"{100 * (ratio - 1):+.3g}%" if 0.5 < ratio < 2 else f"times {ratio:.3g}"
    return "differs"
