"""`po2synth design`."""

from typing import Any

import click

from po2synth.cli.shared.command import Command
from po2synth.cli.shared.designing import design_options, run_designer
from po2synth.cli.shared.files import INPUT_FILE
from po2synth.filters.qmf.options import QmfOptions


@click.command(cls=Command, short_help="Design a two-band bank: a QMF, or a lossless one.")
@click.argument("reference", type=INPUT_FILE, required=False)
@design_options(QmfOptions)
def command(options: QmfOptions, **rest: Any) -> None:
    """Design a two-band QMF bank that matches or beats REFERENCE on all six metrics.

    REFERENCE is a name from `po2synth list`, a file of taps or a design file. Without one, give
    --stopband with --taps or --attenuation. Ctrl-C ends the search with the best design so far.

    With --lossless, it designs lifting steps, and analysis then synthesis gives back every bit.
    REFERENCE may then be a wavelet: a name in PyWavelets, such as db4, or a file of its taps.
    """
    from po2synth.qmf.designer import design_qmf

    has_error = options.minimize == "error" and not options.lossless
    objective = "error ratio {0:.4f}" if has_error else "within the limits"
    run_designer(design_qmf, objective, options, **rest)
