"""`po2synth fir`."""

from typing import Any

import click

from po2synth.cli.shared.designing import run_designer, search_options

_BAND: dict[str, Any] = {"type": float, "nargs": 2, "multiple": True, "metavar": "LOW HIGH"}


@click.command(short_help="Design a linear-phase FIR filter with the fewest adders.")
@click.argument("reference", metavar="[TAPS_FILE]", required=False)
@click.option("--passband", **_BAND, help="A pass band's edges, in units of pi. Repeats.")
@click.option("--stopband", **_BAND, help="A stop band's edges. Repeats.")
@click.option(
    "--ripple",
    type=float,
    nargs=2,
    metavar="PASS STOP",
    help="The largest deviations from 1 in pass bands and from 0 in stop bands.",
)
@click.option("--ripple-db", type=float, metavar="DB", help="Pass-band ripple, peak to peak.")
@click.option("--attenuation", type=float, metavar="DB", help="Stop-band attenuation.")
@click.option(
    "--tolerance", type=float, help="With TAPS_FILE: the largest deviation at any frequency."
)
@click.option("--taps", type=int, metavar="N", help="The length. Default: the cheapest.")
@click.option(
    "--symmetry", type=click.Choice(["symmetric", "antisymmetric"]), help="Default: the cheapest."
)
@click.option(
    "--bits",
    type=int,
    metavar="N",
    help="The most signed powers of two in one coefficient; not a word length (that is "
    "--fraction-bits). Default: no cap.",
)
@search_options
def command(**options: Any) -> None:
    """Design the linear-phase FIR filter with the fewest adders that meets a spec.

    Give bands and ripples, or a TAPS_FILE and how far the response may stray from it: --tolerance,
    or bands and ripples. Ctrl-C ends the search with the best design so far.
    """
    from po2synth.fir.designer import design_fir

    run_designer(design_fir, "{1} adders", **options)
