"""The design file: JSON that a person can read and diff. docs/design-file.md lists its keys."""

import dataclasses
import json
import math
import warnings
from typing import Any

import numpy as np

from po2synth.base.errors import InputError
from po2synth.filters.amplitude import symmetry_of
from po2synth.filters.design import Design
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.filters.options import MOST_TAPS
from po2synth.filters.qmf.measure import measure
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.prototype import prototype_scale
from po2synth.filters.qmf.requirement import QmfRequirement

FORMAT = 1
_JSON_NAMES: dict[type, str] = {dict: "an object", list: "a list", str: "text"}
_LARGEST_COEFFICIENT = 2**53  # up to here, the metrics see exactly what the hardware does


def design_to_json(design: Design) -> str:
    document: dict[str, Any] = {
        "format": FORMAT,
        "name": design.name,
        "coefficients": design.coefficients,
        "fraction_bits": design.fraction_bits,
        "scale": design.scale,
        "meets_limits": design.meets_limits,
        "metrics": design.metrics,
        "limits": design.limits,
        "adders": design.cost.counts(),
    }
    requirement = design.requirement
    if isinstance(requirement, QmfRequirement):
        metrics = measure(design.taps)
        document["edges"] = {"passband": metrics.passband_edge, "stopband": metrics.stopband_edge}
    if requirement is not None:
        options = dataclasses.asdict(requirement.options)
        document |= {
            "kind": "qmf" if isinstance(requirement, QmfRequirement) else "fir",
            "command": design.command,
            "seed": options.pop("seed"),
            "options": {name: value for name, value in options.items() if value is not None},
            "reference": {"source": design.source_arguments, "taps": requirement.reference},
        }
    document |= {"notes": design.notes, "version": design.version}
    return json.dumps(document, indent=2) + "\n"


def design_from_document(document: dict[str, Any], origin: str) -> Design:
    """Build a design from a parsed file, believing nothing that can be recomputed."""
    version = document.get("format")
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{origin} is a design file of format {version}, and this po2synth reads up to "
            f"format {FORMAT}. Upgrade po2synth."
        )
    try:
        design = _design(document)
    except InputError as error:
        raise InputError(
            f"{origin} is not a usable design file. {error} Restore it, or run the design again."
        ) from error
    if _was_edited(document, design):
        verdict = "meets" if design.meets_limits else "does not meet"
        warnings.warn(
            f"{origin} has been edited: the figures in it don't follow from its coefficients and "
            f"options. Recomputed, it {verdict} its limits.",
            stacklevel=2,
        )
    elif not design.meets_limits:
        warnings.warn(f"{origin} is a design that does not meet its limits.", stacklevel=2)
    return design


def _design(document: dict[str, Any]) -> Design:
    _require(type(document.get("format")) is int and document["format"] == FORMAT, "format", "1")
    coefficients = _list(document, "coefficients", (int,), "integers below 2**53")
    _require(
        any(coefficients) and len(coefficients) <= MOST_TAPS,
        "coefficients",
        f"1 to {MOST_TAPS} integers, not all zero",
    )
    bits, scale = document.get("fraction_bits"), document.get("scale")
    _require(type(bits) is int and 0 <= bits <= 128, "fraction_bits", "an integer from 0 to 128")
    _require(type(scale) in (int, float) and 1e-30 < scale < 1e30, "scale", "a number above 0")  # type: ignore[operator]
    reference = _value(document, "reference", dict, {})
    return Design(
        name=_value(document, "name", str, "design"),
        coefficients=coefficients,
        fraction_bits=document["fraction_bits"],
        scale=float(document["scale"]),
        notes=_list(document, "notes", (str,), "sentences"),
        version=_value(document, "version", str, "unknown"),
        requirement=_requirement(document, reference, coefficients),
        source_arguments=_list(reference, "source", (str,), "words"),
    )


def _requirement(
    document: dict[str, Any], reference: dict[str, Any], coefficients: tuple[int, ...]
) -> QmfRequirement | FirRequirement | None:
    kind = document.get("kind")
    if kind is None and not document.get("limits"):
        return None
    _require(kind in ("qmf", "fir"), "kind", '"qmf" or "fir"')
    options = {**_value(document, "options", dict, {}), "seed": document.get("seed", 0)}
    known = {
        option.name for option in dataclasses.fields(QmfOptions if kind == "qmf" else FirOptions)
    }
    if unknown := sorted(options.keys() - known):
        raise InputError(f"There is no option {unknown[0]!r}.")
    taps = tuple(map(float, _list(reference, "taps", (int, float), "finite numbers")))
    symmetry = symmetry_of(np.array(coefficients, dtype=float), tolerance=0)
    if kind == "fir":
        _require(symmetry is not None, "coefficients", "symmetric or antisymmetric")
        requirement = FirRequirement(taps, FirOptions(**options))
        alike = not taps or requirement.reference_symmetry == symmetry
        _require(alike, "coefficients", "of the reference's length and symmetry")
        return requirement
    even = symmetry is not None and not symmetry.antisymmetric and len(coefficients) % 2 == 0
    _require(even, "coefficients", "symmetric and even in number")
    _require(bool(taps) and prototype_scale(np.array(taps)) > 0, "reference", "a QMF prototype")
    return QmfRequirement(taps, QmfOptions(**options))


def _require(holds: bool, key: str, wanted: str) -> None:
    if not holds:
        raise InputError(f"Its {key!r} must be {wanted}.")


def _value(document: dict[str, Any], key: str, kind: type, default: Any) -> Any:
    value = document.get(key, default)
    _require(isinstance(value, kind), key, _JSON_NAMES[kind])
    return value


def _list(
    document: dict[str, Any], key: str, kinds: tuple[type, ...], items: str
) -> tuple[Any, ...]:
    values = _value(document, key, list, [])
    fitting = (
        type(value) in kinds and (isinstance(value, str) or abs(value) < _LARGEST_COEFFICIENT)
        for value in values
    )
    _require(all(fitting), key, f"a list of {items}")
    return tuple(values)


def _was_edited(document: dict[str, Any], design: Design) -> bool:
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
