"""`po2synth fir`."""

from typing import Any

import click

from po2synth.cli.shared.command import Command
from po2synth.cli.shared.designing import design_options, run_designer
from po2synth.cli.shared.files import INPUT_FILE
from po2synth.filters.fir.options import FirOptions


@click.command(cls=Command, short_help="Design a linear-phase FIR filter with the fewest adders.")
@click.argument("reference", type=INPUT_FILE, metavar="[TAPS_FILE]", required=False)
@design_options(FirOptions)
def command(options: FirOptions, **rest: Any) -> None:
    """Design the linear-phase FIR filter with the fewest adders that meets a spec.

    Give bands and ripples, or a TAPS_FILE and how far the response may stray from it: --tolerance,
    or bands and ripples. `fir old.json --attenuation 75` amends that design's spec. Ctrl-C ends
    the search with the best design so far.
    """
    from po2synth.fir.designer import design_fir

    run_designer(design_fir, "{1} adders", options, **rest)
