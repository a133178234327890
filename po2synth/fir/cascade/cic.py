"""`fir --cic`: a plain CIC filter, which is given by its order and needs no search."""

from po2synth.filters.fir.options import FirOptions
from po2synth.fir.cascade.parts import Part, Parts
from po2synth.hdl.spec.stages import Stage


def cic_stages(options: FirOptions) -> Parts:
    """One running sum for each order, as long as the rate change. The gain at DC is 1."""
    length = options.rate_change
    return (Part(Stage((1,) * length), 1 / length),) * (options.cic or 0)


def cic_note(options: FirOptions) -> str:
    return (
        "A CIC filter droops across its pass band. To undo that at the low rate, design a filter "
        f"with --compensate-cic {options.rate_change} {options.cic}."
    )
