"""Makes a core's function from its taps and options. No other file asks what `block` is."""

from po2synth.base.errors import HardwareError
from po2synth.hdl.spec.choices import MAX_TAPS
from po2synth.hdl.spec.functions.fir import FirChain
from po2synth.hdl.spec.functions.function import Function
from po2synth.hdl.spec.functions.lossless import LosslessAnalysis, LosslessBank, LosslessSynthesis
from po2synth.hdl.spec.functions.qmf import QmfAnalysis, QmfBank, QmfSynthesis
from po2synth.hdl.spec.functions.tree import BankTree
from po2synth.hdl.spec.lifting import LiftingStep
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.stages import Stage

_QMF_BANKS: dict[str, type[QmfBank]] = {"analysis": QmfAnalysis, "synthesis": QmfSynthesis}
_LOSSLESS_BANKS: dict[str, type[LosslessBank]] = {
    "analysis": LosslessAnalysis,
    "synthesis": LosslessSynthesis,
}


def function_of(
    options: CoreOptions,
    taps: tuple[int, ...],
    stages: tuple[Stage, ...],
    lifting: tuple[LiftingStep, ...] = (),
) -> Function:
    if lifting:
        check_lossless(options)
    if options.block == "fir":
        if options.levels > 1:
            raise HardwareError(
                "A tree is made of banks. Add --block analysis or synthesis, or leave out --levels."
            )
        return FirChain(taps, stages, options.interpolate, options.decimate, options.filter_gain)
    _check_bank(options, len(taps), stages)
    tree = BankTree(options.levels, options.tree == "octave")
    if lifting:
        return _LOSSLESS_BANKS[options.block](lifting, tree)
    equal_gains = options.band_gains == "equal" if options.band_gains else options.is_narrowed
    bank = _QMF_BANKS[options.block]
    return bank(taps, tree, options.filter_gain, equal_gains, options.gain_tolerance)


def check_lossless(options: CoreOptions) -> None:
    """Refuses the options that would cost a lossless bank its exactness, whatever its steps."""
    if options.block == "fir":
        raise HardwareError(
            "A lossless design is a pair of banks, and no single filter. "
            "Use --block analysis or --block synthesis."
        )
    lossy = {
        "--rounding faithful": options.rounding == "faithful",
        "--output-shift": options.output_shift,
        "--gain or --unity-gain": options.target_gain,
        "--band-gains equal": options.band_gains == "equal",
    }
    for flag in (flag for flag, is_given in lossy.items() if is_given):
        raise HardwareError(
            f"With {flag}, this bank would round or scale its outputs, and the pair would no "
            "longer be lossless. Leave that out, and scale a band after the core if you need to."
        )


def _check_bank(options: CoreOptions, length: int, stages: tuple[Stage, ...]) -> None:
    if max(options.decimate, options.interpolate) > 1:
        raise HardwareError(
            f"The {options.block} bank always changes the rate by 2. "
            "To decimate or interpolate by a factor of your own, use the fir block."
        )
    if stages:
        raise HardwareError("A bank is built on one prototype. Leave out the stages.")
    if options.levels > 1 and length << options.levels > MAX_TAPS:
        most = max((MAX_TAPS // length).bit_length() - 1, 1)
        raise HardwareError(
            f"In a tree, the taps times 2^levels are at most {MAX_TAPS}. "
            f"With {length} taps, use --levels {most}."
        )
    if options.levels > 1 and options.samples_per_clock > 1:
        raise HardwareError(
            "A tree takes one sample a clock. Leave out --samples-per-clock, or use --levels 1."
        )
