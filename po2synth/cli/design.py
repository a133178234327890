"""`po2synth design`."""

from typing import Any

import click

from po2synth.cli.shared.command import Command
from po2synth.cli.shared.designing import design_options, run_designer
from po2synth.cli.shared.files import INPUT_FILE
from po2synth.filters.qmf.options import QmfOptions


@click.command(cls=Command, short_help="Design a QMF bank with power-of-two coefficients.")
@click.argument("reference", type=INPUT_FILE, required=False)
@design_options(QmfOptions)
def command(options: QmfOptions, **rest: Any) -> None:
    """Design a two-band QMF bank that matches or beats REFERENCE on all six metrics.

    REFERENCE is a name from `po2synth list`, a file of taps or a design file. Without one, give
    --stopband with --taps or --attenuation. Ctrl-C ends the search with the best design so far.
    """
    from po2synth.qmf.designer import design_qmf

    objective = "error ratio {0:.4f}" if options.minimize == "error" else "within the limits"
    run_designer(design_qmf, objective, options, **rest)
