"""What a designer is asked for, when its argument may be an earlier design file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from po2synth.base.errors import InputError
from po2synth.filters.hardware import overlaid
from po2synth.filters.options import DesignOptions
from po2synth.sources.source import Source, command_words

# These replace a bank's reference, so beside a design file they can only amend its spec.
_BANDS_OF_A_BANK = {"stopband", "attenuation", "stopband_weight"}


@dataclass(frozen=True)
class DesignRequest:
    """The taps to follow, if any; the words that name them in a command; and the options."""

    reference: Source | None
    source_arguments: tuple[str, ...]
    options: DesignOptions


def request_for(
    designer: type[DesignOptions], source: Source | None, given: Mapping[str, Any]
) -> DesignRequest:
    """Where `given` is a whole request, a design file is just the taps to follow.

    Otherwise it stands for the request that made it, with `given` overriding.
    """
    design = source.design if source else None
    earlier = design.requirement if design else None
    is_same_kind = earlier and type(earlier.options) is designer
    if design and earlier and is_same_kind and not _is_whole(designer, given, earlier.is_bank):
        options = designer(**overlaid(earlier.options.overridden(given), given))
        taps = earlier.given_reference
        reference = Source(design.name, taps, high_pass=earlier.given_high_pass) if taps else None
        return DesignRequest(reference, design.source_arguments, options)
    return DesignRequest(source, command_words(source) if source else (), designer(**given))


def _is_whole(designer: type[DesignOptions], given: Mapping[str, Any], is_bank: bool) -> bool:
    try:
        designer(**given)
    except InputError:
        return False
    return not (is_bank and given.keys() & _BANDS_OF_A_BANK)
