"""What a core does at its ports, in a form that two cores can be compared by."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

from po2synth.base.options import options_of, spelled
from po2synth.hdl.header import keywords_of
from po2synth.hdl.spec.options import CoreOptions, is_behavioural
from po2synth.hdl.spec.specification import Specification

_OPTIONS = options_of(CoreOptions)
_MOST_TAPS_NAMED = 3
# These options are compared by their effect, so a message names the effect as well as the flag.
_EFFECTS = {
    "target_gain": "the gain correction (--gain, --unity-gain)",
    "band_gains": "the list of band weights (--band-gains)",
}


class Difference(NamedTuple):
    """`subject` is a word or two, such as "rounding". `text` gives both values."""

    subject: str
    text: str


@dataclass(frozen=True)
class Behaviour:
    """The taps, and each option that bears on the outputs or the ports.

    Options that have the same effect give the same `settings`: the output's width and shift are
    the ones that result, however they were asked for. An option with no effect is left out.
    """

    taps: tuple[int, ...]
    settings: Mapping[str, Any]

    @classmethod
    def of(cls, core: Specification) -> "Behaviour":
        keywords, scaling = keywords_of(core), core.scaling
        # Other keywords, such as lifting steps, are compared in the form that a header has them.
        settings = {
            each.name: getattr(core, each.name)
            if each.name in _OPTIONS
            else keywords.get(each.name, each.default)
            for each in dataclasses.fields(core)
            if each.init and each.name not in ("taps", "stages")
            if each.name not in _OPTIONS or is_behavioural(_OPTIONS[each.name])
        }
        settings |= {
            "input_width": core.input.width,
            "output_width": core.output.width,
            "output_shift": scaling.shift,
            "target_gain": scaling.multiplier,
            "band_gains": tuple(core.band_weights),
        }
        has_effect = {
            "rounding": scaling.shift,
            "overflow": core.can_overflow,
            "tree": core.levels > 1,
            "band_gains": core.levels > 1 and core.tree == "octave",
            "gain_tolerance": False,  # these two act through the correction and the weights
            "filter_gain": False,
        }
        return cls(tuple(core.taps), {n: v for n, v in settings.items() if has_effect.get(n, True)})

    def differences(self, asked: "Behaviour") -> list[Difference]:
        """How this, the behaviour of a file, differs from what is `asked` for."""
        found = [Difference("taps", text) for text in _tap_differences(self.taps, asked.taps)]
        for name, own in self.settings.items():
            if name in asked.settings and own != asked.settings[name]:
                text = in_words(name, own, asked.settings[name])
                found.append(Difference(name.replace("_", " "), text))
        return found


def _tap_differences(own: tuple[int, ...], asked: tuple[int, ...]) -> Iterator[str]:
    pairs = enumerate(zip_longest(own, asked, fillvalue=0))
    changed = [f"c[{k}] is {a} in the file, and {b} here" for k, (a, b) in pairs if a != b]
    if changed and len(own) != len(asked):
        yield f"there are {len(own)} taps in the file, and {len(asked)} here"
    elif changed:
        more = len(changed) - _MOST_TAPS_NAMED
        yield "; ".join(changed[:_MOST_TAPS_NAMED] + [f"{more} more taps differ"] * (more > 0))


def in_words(name: str, own: Any, asked: Any) -> str:
    """A sentence saying that keyword `name` of `Core` is `own` in the file, but `asked` here."""
    if name not in _OPTIONS:
        return f"the {name.replace('_', ' ')} in the file is not the one here"
    option = _OPTIONS[name]
    if not option.kind.word_count:
        if own == option.default:
            return f"{option.flag} is given here, and the file was written without it"
        return f"the file was written with {option.flag}, which is not given here"
    subject = _EFFECTS.get(name, option.flag or name)
    own, asked = ("not given" if each is None else each for each in (own, asked))
    return f"{subject} is {spelled(own)} in the file, and {spelled(asked)} here"
