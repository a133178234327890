"""Chooses among a file's arrays the one that holds the taps."""

import re
from collections.abc import Sequence

from po2synth.base.errors import InputError
from po2synth.files.text.labels import names_taps
from po2synth.files.text.numerals import rough_value
from po2synth.files.values.arrays import Array, Cell, Reading, iir_refusal, listed, quoted

_DENOMINATOR = re.compile(r"(.*[._])?(den(om(inator)?)?|sos(_?matrix)?)(_.*|\d+)?", re.I)


def choose_array(arrays: Sequence[Array], reading: Reading) -> Array:
    wanted = reading.options.variable
    feedback = feedback_name({array.name: array.cells for array in arrays})
    if wanted is None and feedback:
        raise iir_refusal(f"{quoted(feedback)} holds its feedback coefficients")
    if feedback:
        reading.warn(f"{quoted(feedback)} looks like an IIR filter's feedback, which is left out.")
    chosen = _evident(arrays, reading) if wanted is None else _named(arrays, wanted)
    if chosen.problem:
        raise InputError(f"{quoted(chosen.name) if chosen.name else 'the array'} {chosen.problem}")
    if chosen.is_operand and wanted is None:
        raise InputError(
            f"{quoted(chosen.name)} goes into a formula, and po2synth evaluates nothing. "
            "Save the finished taps, or name this array with --variable if it holds them."
        )
    return chosen


def feedback_name(vectors: dict[str, Sequence[Cell]]) -> str | None:
    """The name of a denominator other than 1, or of second-order sections, if there is one."""
    names = {name.lower() for name in vectors}
    for name, cells in vectors.items():
        if _is_denominator(name, names) and any(map(rough_value, cells[1:])):
            return name
    return None


def _is_denominator(name: str, names: set[str]) -> bool:
    partner = re.sub(r"(?<![a-z])a(?![a-z])", "b", name.lower())
    return bool(_DENOMINATOR.fullmatch(name)) or (partner != name.lower() and partner in names)


def _named(arrays: Sequence[Array], wanted: str) -> Array:
    matches = [array for array in arrays if array.name == wanted]
    matches = matches or [array for array in arrays if array.name.lower() == wanted.lower()]
    if len(matches) == 1:
        return matches[0]
    names = [array.name for array in arrays if array.name]
    if not names:
        raise InputError("it has no named arrays. Leave out --variable.")
    raise InputError(f"it has no single array {quoted(wanted)}. Give --variable: {listed(names)}.")


def _evident(arrays: Sequence[Array], reading: Reading) -> Array:
    names = {array.name.lower() for array in arrays}
    candidates = [array for array in arrays if not _is_denominator(array.name, names)]
    vectors = [array for array in candidates if array.size > 1 or array.problem]
    candidates = vectors or [a for a in candidates if names_taps(a.name)] or candidates
    if not candidates:
        raise InputError("it has no array of numbers. Save the taps as a plain vector.")
    if len(candidates) == 1:
        return candidates[0]
    likely = [array for array in candidates if names_taps(array.name)]
    others = [array.name for array in candidates if not names_taps(array.name)]
    # Another array of the same length is as likely to be a filter.
    if len(likely) == 1 and [array.size for array in candidates].count(likely[0].size) == 1:
        reading.warn(
            f"read {quoted(likely[0].name)}, not {listed(others)}. --variable chooses the array."
        )
        return likely[0]
    raise InputError(
        f"it has {len(candidates)} arrays: {listed([array.name for array in candidates])}. "
        "Say which holds the taps with --variable NAME."
    )
