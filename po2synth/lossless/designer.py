"""Designs a lossless bank: real-valued layouts first, and then the cheapest integers in them."""

from dataclasses import replace
from functools import cache

import numpy as np

from po2synth.base.errors import HardwareError, InputError
from po2synth.filters.lossless.design import LosslessDesign
from po2synth.filters.lossless.requirement import LosslessRequirement
from po2synth.filters.options import LONGEST_WORD
from po2synth.filters.qmf.options import QmfOptions
from po2synth.hdl.spec.lifting import LiftingStep, checked_steps
from po2synth.lossless.factoring import factored
from po2synth.lossless.lengths import longer_banks, real_banks
from po2synth.lossless.pair import FilterPair
from po2synth.lossless.relax import RealBank
from po2synth.lossless.request import LosslessRequest, lossless_request
from po2synth.lossless.search import FoundBank, LiftingSearch
from po2synth.search.cells import cell_prices, smallest
from po2synth.search.prices import Prices
from po2synth.search.values import ANY_TERMS
from po2synth.search.watch import Watch
from po2synth.sources import Source

_MORE_PAIRS = (2, 4, 7)  # extra coefficient pairs per step, tried in turn if the limits are missed
_FINALISTS = 12  # designs from each search whose cores are built to estimate their area


def design_lossless(source: Source | None, options: QmfOptions, watch: Watch) -> LosslessDesign:
    """The cheapest bank that meets the request, or else the nearest miss."""
    request = lossless_request(source, options)
    watch.begin("real-valued optimum")
    banks = _real_banks(request.requirement, watch)
    terms, word = options.bits or ANY_TERMS, options.fraction_bits or LONGEST_WORD
    search = LiftingSearch(watch, terms, word, options.effort, options.seed)
    finds = search.run(banks, Prices(), "fewest adders")
    for more in _MORE_PAIRS if request.requirement.band_limits and banks[0].has_room else ():
        if not finds[0].violation or watch.stopped():
            break
        if longer := longer_banks(banks[0], more, options.zero_dc):
            again = search.run(longer, Prices(), "longer steps")
            finds = min(finds, again, key=lambda found: found[0].rank)
    design = _design(request, finds[0].space.steps(finds[0].point))
    if not design.meets_limits:
        return replace(design, notes=(_advice(request.requirement, banks, watch),))
    if options.minimize == "cells":
        return _fewest_cells(
            request, search, list(dict.fromkeys(f.space.bank for f in finds)), finds
        )
    return design


def _real_banks(requirement: LosslessRequirement, watch: Watch) -> list[RealBank]:
    zero_dc = requirement.options.zero_dc
    if requirement.band_limits:
        return real_banks(requirement.band_limits, zero_dc, watch.stopped)
    pair = FilterPair.of(np.array(requirement.reference), np.array(requirement.high_pass))
    banks = factored(pair, requirement.tolerance, zero_dc)
    if not banks:
        raise InputError(
            "These filters can't be factored into lifting steps. Give them with more digits"
            + (", or leave out --zero-dc." if zero_dc else ".")
        )
    banks = [bank if bank.ratio < 0.1 else bank.optimised() for bank in banks]
    return [bank for bank in banks if bank.has_room] or [min(banks, key=lambda bank: bank.ratio)]


def _design(request: LosslessRequest, steps: tuple[LiftingStep, ...]) -> LosslessDesign:
    try:
        if not checked_steps(steps):
            raise InputError("Every coefficient rounds to zero; give more --fraction-bits.")
    except HardwareError as error:
        raise InputError(f"The bank would be too large. {error} Loosen the limits.") from error
    requirement, name, arguments = request
    return LosslessDesign.of(steps, requirement, name=name, source_arguments=arguments)


def _fewest_cells(
    request: LosslessRequest, search: LiftingSearch, banks: list[RealBank], finds: list[FoundBank]
) -> LosslessDesign:
    """Searches again with cells as the cost, and returns the smallest core of both searches.

    `finds` are the results of the search for the fewest adders, the best first.
    """
    options, watch = request.requirement.options, search.watch

    def design(found: FoundBank) -> LosslessDesign:
        return _design(request, found.space.steps(found.point))

    @cache
    def cells(steps: tuple[LiftingStep, ...]) -> int:
        bank = _design(request, steps)
        return sum(bank.core(**keywords).area.cells for keywords in options.cores())

    try:
        core = design(finds[0]).core(**options.core_options())
    except HardwareError as error:
        raise InputError(str(error)) from error
    # Each step is priced as a filter on a band, which has two samples' clocks.
    like_a_step = {"input_width": core.input.width + 1, "target": core.target}
    if core.datapath.is_time_shared:
        like_a_step["clocks_per_sample"] = core.clock_budget * core.inputs_per_output
    prices = cell_prices(like_a_step, max((step.coefficients for step in core.lifting), key=len))
    priced = search.run(banks, prices, "fewest cells")
    watch.begin("sizing the finalists")
    best, count = finds[0], max(2, round(_FINALISTS * options.effort))
    for pool in (finds, priced):
        best = smallest(best, pool, lambda f: cells(f.space.steps(f.point)), count, watch.stopped)
    return design(best)


def _advice(requirement: LosslessRequirement, banks: list[RealBank], watch: Watch) -> str:
    options = requirement.options
    if watch.cut_short:
        return "Give the search more time."
    looser = "a larger --tolerance" if requirement.high_pass else "looser limits"
    if not banks[0].has_room:
        peak = "" if requirement.high_pass else ", such as a larger --peak-db"
        zero_dc = ", or leave out --zero-dc" if options.zero_dc else ""
        return f"Not even real coefficients were found to do. Try {looser}{peak}{zero_dc}."
    caps = {"--bits": options.bits, "--fraction-bits": options.fraction_bits}
    fixes = [f"more {flag}" for flag, cap in caps.items() if cap]
    return f"Try {', '.join([*fixes, looser])}, or more --effort."
