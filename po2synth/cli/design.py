"""`po2synth design`."""

from typing import Any

import click

from po2synth.cli.shared.designing import run_designer, search_options


def _split_limits(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for text in given:
        if "=" not in text:
            raise click.BadParameter(
                f"write METRIC=VALUE, as in stopband_ripple=0.9x, not {text!r}."
            )
    return dict(text.split("=", 1) for text in given)


@click.command(short_help="Design a QMF bank with power-of-two coefficients.")
@click.argument("reference", required=False)
@click.option(
    "--bits",
    type=int,
    metavar="N",
    help="The most signed powers of two in one coefficient; not a word length (that is "
    "--fraction-bits). Default: the fewest that meet the limits.",
)
@click.option("--taps", type=int, metavar="N", help="The length. Default: the reference's.")
@click.option(
    "--stopband",
    type=float,
    metavar="EDGE",
    help="With no reference: where the stop band starts, in units of pi, above 0.5.",
)
@click.option(
    "--attenuation",
    type=float,
    metavar="DB",
    help="With --stopband: the attenuation from that edge on. It chooses the taps.",
)
@click.option(
    "--stopband-weight",
    type=float,
    help="With --stopband: stop-band energy against reconstruction error. Default: 1, or more "
    "if --bits can't match that prototype.",
)
@click.option(
    "--limit",
    "limits",
    multiple=True,
    callback=_split_limits,
    metavar="METRIC=VALUE",
    help="A limit as a ratio to the reference's (0.9x), a value (0.01) or dB (-40dB). Repeats.",
)
@click.option(
    "--minimize",
    type=click.Choice(["error", "adders"]),
    default="error",
    show_default=True,
    help="What to make least, within all six limits.",
)
@click.option(
    "--method",
    type=click.Choice(["fast", "thesis"]),
    default="fast",
    show_default=True,
    help="'thesis' is Wu's own procedure, the baseline.",
)
@click.option(
    "--weight",
    type=float,
    default=0.1,
    show_default=True,
    help="With --method thesis: the weight of the objective.",
)
@click.option(
    "--weighting",
    type=click.Choice(["adaptive", "static"]),
    default="adaptive",
    show_default=True,
    help="With --method thesis: whether that weight adapts.",
)
@search_options
def command(**options: Any) -> None:
    """Design a two-band QMF bank that matches or beats REFERENCE on all six metrics.

    REFERENCE is a name from `po2synth list`, a file of taps or a design file. Without one, give
    --stopband with --taps or --attenuation. Ctrl-C ends the search with the best design so far.
    """
    from po2synth.qmf.designer import design_qmf

    objective = "error ratio {0:.4f}" if options["minimize"] == "error" else "within the limits"
    run_designer(design_qmf, objective, **options)
