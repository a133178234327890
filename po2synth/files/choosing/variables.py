"""Chooses among a file's arrays the one that holds the taps."""

from collections import Counter
from collections.abc import Sequence

from po2synth.base.errors import InputError
from po2synth.files.choosing.feedback import denominators, iir_refusal
from po2synth.files.text.labels import hints_at_taps, names_sections, names_taps
from po2synth.files.text.numerals import is_zero
from po2synth.files.values.arrays import Ambiguity, Array, Reading, listed, quoted


def choose_array(arrays: Sequence[Array], reading: Reading) -> Array:
    wanted = reading.options.variable
    found = denominators({array.name: array.cells for array in arrays})
    is_asked = wanted is not None or reading.options.lines
    if feedback := next(filter(found.get, found), None):
        if not is_asked:
            evidence = f"{quoted(feedback)} holds its feedback coefficients"
            raise iir_refusal(f"{evidence}; if not, give --variable")
        reading.warn(f"{quoted(feedback)} looks like an IIR filter's feedback, which is left out.")
    others = [array for array in arrays if array.name not in found]
    chosen = _evident(others, reading) if wanted is None else _named(arrays, wanted)
    subject = repr(chosen.name) if chosen.name else "the array"
    if not is_asked and (names_sections(chosen.name) or chosen.section_mark):
        sign = f"goes with {quoted(chosen.section_mark)}" if chosen.section_mark else "is so named"
        raise iir_refusal(f"{subject} {sign}; if it is not, give --variable")
    if chosen.problem:
        raise InputError(f"{subject} {chosen.problem}")
    if chosen.doubt and not is_asked:
        advice = "Save the finished taps, or name this array with --variable if it holds them."
        raise Ambiguity(f"{subject} {chosen.doubt}. {advice}", [{"variable": chosen.name}])
    for note in chosen.notes:
        reading.warn(f"{subject}: {note}")
    return chosen


def _named(arrays: Sequence[Array], wanted: str) -> Array:
    """By its name, then in any case, without its record or its branch, or by its record alone."""
    key = wanted.lower()
    start = key if len(key.partition("@")[2]) >= 40 else f"{key}."  # a long branch, by its start
    matches = (
        [array for array in arrays if array.name == wanted]
        or [array for array in arrays if array.name.lower() == key]
        or [array for array in arrays if f".{key}@" in f".{array.name.lower()}@".replace(":", ".")]
        or [array for array in _vectors(arrays) if array.name.lower().startswith(start)]
        or [array for array in _vectors(arrays) if key == f"line{array.lines[0]}"]
    )
    if len(matches) == 1:
        return matches[0]
    names = [array.name for array in matches or _vectors(arrays) or arrays if array.name]
    if not names:
        raise InputError("it has no named arrays. Leave out --variable.")
    message = f"it has no single array {quoted(wanted)}. Give --variable: {listed(names)}."
    raise Ambiguity(message, ({"variable": name} for name in names))


def _vectors(arrays: Sequence[Array]) -> list[Array]:
    return [array for array in arrays if array.size > 1 or array.problem]


def _evident(arrays: Sequence[Array], reading: Reading) -> Array:
    candidates = [a for a in arrays if a.problem or not all(map(is_zero, a.cells))] or list(arrays)
    major = [array for array in candidates if not array.is_minor]
    named = [array for array in candidates if names_taps(array.name)]
    candidates = _vectors(major) or _vectors(candidates) or named or major
    if not candidates:
        raise InputError("it has no array of numbers. Save the taps as a plain vector.")
    if len(candidates) == 1:
        return candidates[0]
    if likely := _likeliest(candidates):
        others = [array.name for array in candidates if array is not likely]
        reading.warn(f"read {likely.name!r}, not {listed(others)}. --variable chooses the array.")
        return likely
    candidates.sort(key=lambda a: (bool(a.problem), not hints_at_taps(a.name), bool(a.doubt)))
    if not (names := [array.name for array in candidates if not array.problem]):
        raise InputError(f"{candidates[0].name!r} {candidates[0].problem}")
    rest = f", and {len(candidates) - len(names)} unreadable" * (len(names) < len(candidates))
    lines = " or --lines A-B" * bool(candidates[0].lines[0])
    advice = f"Say which holds the taps with --variable NAME{lines}."
    message = f"it has {len(candidates)} arrays: {listed(names)}{rest}. {advice}"
    raise Ambiguity(message, ({"variable": name} for name in names))


def _likeliest(arrays: Sequence[Array]) -> Array | None:
    """The only one named as taps. But another of the same length is as likely to be a filter."""
    sizes = Counter(array.size for array in arrays)
    finite = [array for array in arrays if not (names_sections(array.name) or array.section_mark)]
    named = [array for array in finite if names_taps(array.name.partition("@")[0])]
    likely = named or [array for array in finite if hints_at_taps(array.name)]
    if len(likely) == 1 and sizes[likely[0].size] == 1 and not likely[0].is_alternative:
        return likely[0]
    return None
