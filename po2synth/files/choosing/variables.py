"""Chooses among a file's arrays the one that holds the taps."""

from collections import Counter
from collections.abc import Sequence

from po2synth.base.errors import InputError
from po2synth.files.choosing.feedback import feedback_name, is_denominator
from po2synth.files.text.labels import hints_at_taps, names_sections, names_taps
from po2synth.files.values.arrays import Array, Reading, iir_refusal, listed, quoted


def choose_array(arrays: Sequence[Array], reading: Reading) -> Array:
    wanted = reading.options.variable
    feedback = feedback_name({array.name: array.cells for array in arrays})
    if wanted is None and feedback:
        raise iir_refusal(
            f"{quoted(feedback)} holds its feedback coefficients; if not, give --variable"
        )
    if feedback:
        reading.warn(f"{quoted(feedback)} looks like an IIR filter's feedback, which is left out.")
    chosen = _evident(arrays, reading) if wanted is None else _named(arrays, wanted)
    subject = quoted(chosen.name) if chosen.name else "the array"
    if wanted is None and names_sections(chosen.name):
        raise iir_refusal(f"{subject} is named as one; if it is not, give --variable")
    if wanted is None and chosen.section_mark:
        raise iir_refusal(
            f"{subject} goes with {quoted(chosen.section_mark)}; if not, give --variable"
        )
    if chosen.problem:
        raise InputError(f"{subject} {chosen.problem}")
    if chosen.doubt and wanted is None:
        raise InputError(
            f"{subject} {chosen.doubt}. Save the finished taps, or name this array with "
            "--variable if it holds them."
        )
    for note in chosen.notes:
        reading.warn(f"{subject}: {note}")
    return chosen


def _named(arrays: Sequence[Array], wanted: str) -> Array:
    """By its name, then in any case, without its record or its branch, or by its record alone."""
    key = wanted.lower()
    matches = (
        [array for array in arrays if array.name == wanted]
        or [array for array in arrays if array.name.lower() == key]
        or [array for array in arrays if f".{key}@" in f".{array.name.lower()}@".replace(":", ".")]
        or [array for array in _vectors(arrays) if array.name.lower().startswith(f"{key}.")]
    )
    if len(matches) == 1:
        return matches[0]
    names = [array.name for array in matches or _vectors(arrays) or arrays if array.name]
    if not names:
        raise InputError("it has no named arrays. Leave out --variable.")
    raise InputError(f"it has no single array {quoted(wanted)}. Give --variable: {listed(names)}.")


def _vectors(arrays: Sequence[Array]) -> list[Array]:
    return [array for array in arrays if array.size > 1 or array.problem]


def _evident(arrays: Sequence[Array], reading: Reading) -> Array:
    names = {array.name.lower() for array in arrays}
    candidates = [array for array in arrays if not is_denominator(array.name, names)]
    major = [array for array in candidates if not array.is_minor]
    candidates = (
        _vectors(major)
        or _vectors(candidates)
        or [array for array in candidates if names_taps(array.name)]
        or major
    )
    if not candidates:
        raise InputError("it has no array of numbers. Save the taps as a plain vector.")
    if len(candidates) == 1:
        return candidates[0]
    if likely := _likeliest(candidates):
        others = [array.name for array in candidates if array is not likely]
        reading.warn(
            f"read {quoted(likely.name)}, not {listed(others)}. --variable chooses the array."
        )
        return likely
    candidates.sort(key=lambda array: not hints_at_taps(array.name))
    raise InputError(
        f"it has {len(candidates)} arrays: {listed([array.name for array in candidates])}. "
        "Say which holds the taps with --variable NAME."
    )


def _likeliest(arrays: Sequence[Array]) -> Array | None:
    """The only one named as taps. But another of the same length is as likely to be a filter."""
    sizes = Counter(array.size for array in arrays)
    finite = [array for array in arrays if not (names_sections(array.name) or array.section_mark)]
    named = [array for array in finite if names_taps(array.name.partition("@")[0])]
    likely = named or [array for array in finite if hints_at_taps(array.name)]
    if len(likely) == 1 and sizes[likely[0].size] == 1 and not likely[0].is_alternative:
        return likely[0]
    return None
