"""The cores of a sweep: the hardware options that it holds fixed, and those that it varies."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from po2synth.base.errors import HardwareError, InputError
from po2synth.base.options import Choice, Option, Whole, options_of
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.validation import check_combination
from po2synth.sweep.axes import combinations, parse_values

HARDWARE = {name: option for name, option in options_of(CoreOptions).items() if option.flag}


@dataclass(frozen=True)
class CoreSetting:
    """The keywords of one `Core`. Those in `varied` differ between the sweep's points."""

    keywords: Mapping[str, Any]
    varied: Mapping[str, Any]


def may_vary(option: Option) -> bool:
    """Cells of one FPGA family don't compare with another's, so the target is fixed."""
    return isinstance(option.kind, Whole | Choice) and option.name not in ("target", "device")


def parse_hardware(option: Option, text: str) -> Any:
    """One value, or a list of several, from text such as "8", "1,16:64:16" or "none,full"."""
    if isinstance(option.kind, Whole):
        values: list[Any] = parse_values(option.name, text)
    else:
        values = [option.kind.parse(word.strip()) for word in text.split(",")]
    return values if values[1:] else values[0]


def core_settings(hardware: Mapping[str, Any]) -> list[CoreSetting]:
    """One for each combination of the options that have several values."""
    if unknown := sorted(hardware.keys() - HARDWARE.keys()):
        raise InputError(f"A sweep has no hardware option {unknown[0]!r}.")
    axes = {name: value for name, value in hardware.items() if _is_list(HARDWARE[name], value)}
    settings = {}
    for varied in combinations(axes):
        keywords = {n: value for n, value in {**hardware, **varied}.items() if value is not None}
        checked = CoreOptions(**keywords)
        plain = {name: getattr(checked, name) for name in keywords}
        settings[checked] = CoreSetting(plain, {name: plain.get(name) for name in varied})
    return list(settings.values())


def check_some_core(cores: Iterable[Mapping[str, Any]]) -> None:
    """Refuse at once if, whatever the taps, none of these keywords make a core."""
    faults = []
    for keywords in cores:
        try:
            check_combination(CoreOptions(**keywords), taps=(1,), stages=())
        except HardwareError as fault:
            faults.append(fault)
        else:
            return
    raise faults[0]


def _is_list(option: Option, value: Any) -> bool:
    return may_vary(option) and isinstance(value, Iterable) and not isinstance(value, str)
