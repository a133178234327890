"""What any taps are and cost, and their QMF metrics if they can be a prototype."""

import math
from dataclasses import dataclass

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.filters.amplitude import symmetry_of
from po2synth.filters.cost import Cost, cost_of
from po2synth.filters.qmf.measure import measure
from po2synth.filters.qmf.metrics import Metrics
from po2synth.filters.qmf.prototype import prototype_scale
from po2synth.sources import Source
from po2synth.sources.loading import FilterLike, as_source
from po2synth.sources.source import real_taps

_MOST_COSTED_TAPS = 4096


@dataclass(frozen=True)
class Analysis:
    """The result of `analyze`.

    Attributes
    ----------
    source
        The taps that were analysed.
    symmetry
        "symmetric", "antisymmetric" or "none".
    dc_gain
        The sum of the real filter's taps.
    cost
        The adders that the taps need; None for real-valued taps.
    metrics
        The six QMF metrics of the real filter divided by `metrics_gain`; None if it can't be a QMF
        prototype.
    metrics_gain
        The gain that was divided out before `metrics` were measured.
    not_qmf
        Why `metrics` is None, or else empty.
    """

    source: Source
    symmetry: str
    dc_gain: float
    cost: Cost | None
    metrics: Metrics | None = None
    metrics_gain: float = 1.0
    not_qmf: str = ""


def symmetry_name(taps: Floats, **tolerance: float) -> str:
    found = symmetry_of(taps, **tolerance)
    return "none" if found is None else "anti" * found.antisymmetric + "symmetric"


def analyze(source: FilterLike) -> Analysis:
    """Find a filter's symmetry, gain and cost, and its QMF metrics where they apply.

    Parameters
    ----------
    source
        A catalog name, a file's path, a `Design`, a `Source` or an array of taps.

    Returns
    -------
    Analysis
        The findings.

    Raises
    ------
    InputError
        If the source can't be read, or is a list of more than 4096 integer taps.

    Examples
    --------
    >>> from po2synth import analyze
    >>> analysis = analyze([1, 3, 3, 1])
    >>> analysis.symmetry, analysis.dc_gain
    ('symmetric', 8.0)
    """
    source = as_source(source)
    taps = real_taps(source)
    design = source.design
    if source.is_integer and not design and len(taps) > _MOST_COSTED_TAPS:
        raise InputError(f"{source.name} has {len(taps)} taps; the limit is {_MOST_COSTED_TAPS}.")
    symmetry = symmetry_name(taps, tolerance=0) if source.is_integer else symmetry_name(taps)
    facts = (
        source,
        symmetry,
        math.fsum(taps),
        design.cost if design else cost_of(source.integer_taps()) if source.is_integer else None,
    )
    requirement = design.requirement if design else None
    if source.lifting:
        return Analysis(*facts, not_qmf="It is a lossless bank of lifting steps.")
    if requirement and not requirement.is_bank:
        return Analysis(*facts, not_qmf="It was designed as a plain FIR filter.")
    try:
        gain = 1.0 if requirement else prototype_scale(taps)
    except InputError as error:
        return Analysis(*facts, not_qmf=str(error))
    return Analysis(*facts, measure(taps / gain), gain)
