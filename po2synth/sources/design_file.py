"""Reads the design file that `Design.to_json` writes. docs/design-file.md lists its keys."""

import math
import warnings
from typing import Any

from po2synth.base.errors import HardwareError, InputError
from po2synth.base.options import options_of
from po2synth.filters.design import Design
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.filters.lossless.design import LosslessDesign
from po2synth.filters.lossless.requirement import LosslessRequirement
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.requirement import QmfRequirement
from po2synth.filters.requirement import Requirement
from po2synth.hdl.spec.choices import MAX_CASCADE_TAPS, MAX_TAPS
from po2synth.hdl.spec.lifting import checked_steps
from po2synth.hdl.spec.stages import Stage, cascaded, cascaded_length

NEWEST_FORMAT = 3
_KINDS: dict[str, tuple[Any, Any]] = {
    QmfOptions.kind: (QmfRequirement, QmfOptions),
    FirOptions.kind: (FirRequirement, FirOptions),
}
_MOST_STAGES = 64
_JSON_NAMES: dict[type, str] = {dict: "an object", list: "a list", str: "text"}
_COEFFICIENT_BITS = 53  # up to here, the metrics see exactly what the hardware does
_CASCADED_BITS = 256


def design_from_document(document: dict[str, Any], origin: str) -> Design:
    """Build a design from a parsed file, believing nothing that can be recomputed."""
    version = document.get("format")
    if type(version) is int and version > NEWEST_FORMAT:
        raise InputError(
            f"{origin} is a design file of format {version}, and this po2synth reads up to "
            f"format {NEWEST_FORMAT}. Upgrade po2synth."
        )
    try:
        design = _design(document)
    except InputError as error:
        raise InputError(
            f"{origin} is not a usable design file. {error} Restore it, or run the design again."
        ) from error
    broken = design.requirement.contradictions(design) if design.requirement else []
    cause = f": {'; '.join(broken)}." if broken else "."
    if _was_edited(document, design):
        verdict = "meets" if design.meets_limits else "does not meet"
        warnings.warn(
            f"{origin} has been edited: the figures in it don't follow from its coefficients and "
            f"options. Recomputed, it {verdict} its limits{cause}",
            stacklevel=2,
        )
    elif not design.meets_limits:
        warnings.warn(f"{origin} is a design that does not meet its limits{cause}", stacklevel=2)
    return design


def _design(document: dict[str, Any]) -> Design:
    _require(type(document.get("format")) is int and document["format"] > 0, "format", "1, 2 or 3")
    if document["format"] > 2 and "lifting" in document:
        return _lossless_design(document)
    stages = _stages(document) if document["format"] > 1 else ()
    if stages:
        coefficients = _list(document, "coefficients", (int,), "integers", _CASCADED_BITS)
        if cascaded_length(stages) != len(coefficients) or cascaded(stages) != coefficients:
            raise InputError(
                "Its 'stages' disagree with its 'coefficients', which must be their convolution."
            )
    else:
        coefficients = _coefficients(document)
    bits, scale = document.get("fraction_bits"), document.get("scale")
    _require(type(bits) is int and 0 <= bits <= 128, "fraction_bits", "an integer from 0 to 128")
    _require(type(scale) in (int, float) and 1e-30 < scale < 1e30, "scale", "a number above 0")  # type: ignore[operator]
    reference = _value(document, "reference", dict, {})
    return Design(
        coefficients=coefficients,
        fraction_bits=document["fraction_bits"],
        scale=float(document["scale"]),
        stages=stages,
        requirement=_requirement(document, reference, coefficients),
        **_about(document, reference),
    )


def _lossless_design(document: dict[str, Any]) -> Design:
    """The steps are the design. Its coefficients, gains and delays follow from them."""
    try:
        steps = checked_steps(_value(document, "lifting", list, []))
    except HardwareError as error:
        raise InputError(f"Its 'lifting' is at fault. {error}") from error
    _require(bool(steps), "lifting", "a list of one or more steps")
    reference, requirement = _value(document, "reference", dict, {}), None
    if document.get("options") or document.get("limits"):
        options = _options(document, QmfOptions)
        _require(options.lossless, "options", "those of a lossless bank")
        low, high = _reals(reference, "taps"), _reals(reference, "high_pass")
        requirement = LosslessRequirement(low, options, high)
        if fault := requirement.fault(()):
            _require(False, *fault)
    return LosslessDesign.of(steps, requirement, **_about(document, reference))


def _about(document: dict[str, Any], reference: dict[str, Any]) -> dict[str, Any]:
    return {
        "name": _value(document, "name", str, "design"),
        "notes": _list(document, "notes", (str,), "sentences"),
        "version": _value(document, "version", str, "unknown"),
        "source_arguments": _list(reference, "source", (str,), "words"),
    }


def _coefficients(document: dict[str, Any]) -> tuple[int, ...]:
    found = _list(document, "coefficients", (int,), f"integers below 2**{_COEFFICIENT_BITS}")
    wanted = f"1 to {MAX_TAPS} integers, not all zero"
    _require(any(found) and len(found) <= MAX_TAPS, "coefficients", wanted)
    return found


def _stages(document: dict[str, Any]) -> tuple[Stage, ...]:
    entries = _value(document, "stages", list, [])
    fitting = len(entries) <= _MOST_STAGES and all(
        isinstance(entry, dict) and type(entry.get("spread")) is int and entry["spread"] > 0
        for entry in entries
    )
    wanted = f"up to {_MOST_STAGES} objects, each with coefficients and a spread of 1 or more"
    _require(fitting, "stages", wanted)
    try:
        stages = tuple(Stage(_coefficients(entry), entry["spread"]) for entry in entries)
    except InputError as error:
        raise InputError(f"One of its 'stages' is at fault. {error}") from error
    short = cascaded_length(stages) <= MAX_CASCADE_TAPS
    _require(short, "stages", f"at most {MAX_CASCADE_TAPS} taps long together")
    return stages


def _requirement(
    document: dict[str, Any], reference: dict[str, Any], coefficients: tuple[int, ...]
) -> Requirement | None:
    kind = document.get("kind")
    if kind is None and not document.get("limits"):
        return None
    _require(kind in list(_KINDS), "kind", '"qmf" or "fir", unless it has \'lifting\'')
    requirement_type, options_type = _KINDS[document["kind"]]
    options = _options(document, options_type)
    _require(not getattr(options, "lossless", False), "lifting", "given, in format 3")
    requirement: Requirement = requirement_type(_reals(reference, "taps"), options)
    if fault := requirement.fault(coefficients):
        _require(False, *fault)
    return requirement


def _options(document: dict[str, Any], options_type: Any) -> Any:
    options = _value(document, "options", dict, {}) | {"seed": document.get("seed", 0)}
    known = options_of(options_type).keys()
    if unknown := sorted(options.keys() - known):
        raise InputError(f"There is no option {unknown[0]!r}.")
    # These don't bear on the verdict, so those of a later release can be passed over.
    steering = _value(document, "search_options", dict, {})
    options |= {name: value for name, value in steering.items() if name in known}
    return options_type(**options)


def _reals(reference: dict[str, Any], key: str) -> tuple[float, ...]:
    return tuple(map(float, _list(reference, key, (int, float), "finite numbers")))


def _require(holds: bool, key: str, wanted: str) -> None:
    if not holds:
        raise InputError(f"Its {key!r} must be {wanted}.")


def _value(document: dict[str, Any], key: str, kind: type, default: Any) -> Any:
    value = document.get(key, default)
    _require(isinstance(value, kind), key, _JSON_NAMES[kind])
    return value


def _list(
    document: dict[str, Any],
    key: str,
    kinds: tuple[type, ...],
    items: str,
    bits: int = _COEFFICIENT_BITS,
) -> tuple[Any, ...]:
    values = _value(document, key, list, [])
    fitting = (
        type(value) in kinds and (isinstance(value, str) or abs(value) < 2**bits)
        for value in values
    )
    _require(all(fitting), key, f"a list of {items}")
    return tuple(values)


def _was_edited(document: dict[str, Any], design: Design) -> bool:
    if document.get("coefficients", list(design.coefficients)) != list(design.coefficients):
        return True
    for key, actual in (("metrics", design.metrics), ("limits", design.limits)):
        stored = document.get(key, actual)
        if not isinstance(stored, dict):
            return True
        for name, value in actual.items():
            if type(stored.get(name)) is not float:
                return True
            if not math.isclose(stored[name], value, rel_tol=1e-6, abs_tol=1e-15):
                return True
    return bool(document.get("meets_limits", design.meets_limits) != design.meets_limits)
