"""A lossless bank's facts as rows of text."""

from collections.abc import Iterator

from po2synth.filters.lossless.design import BandFacts, LosslessDesign
from po2synth.hdl.spec.lifting import cancels_constants


def lossless_facts(design: LosslessDesign) -> Iterator[tuple[str, str]]:
    """Labelled one-line facts: each step, each band, and the delay."""
    for number, (step, cost) in enumerate(zip(design.lifting, design.cost.stages, strict=True), 1):
        other = "low" if step.updates == "high" else "high"
        ends = dict.fromkeys((step.first, step.first + len(step.coefficients) - 1))
        samples = " to ".join(f"{other}[m{end:+d}]".replace("+0", "") for end in ends)
        adders = f"{cost.total_adders} adder{'s' * (cost.total_adders > 1)}"
        text = f"adds to {step.updates}[m] from {samples}, over 2^{step.fraction_bits}; {adders}"
        yield f"Step {number}", text
    if design.requirement and (limits := design.requirement.band_limits):
        rate = design.requirement.options.sample_rate
        lower, upper = (
            f"{edge * rate / 2:.6g} Hz" if rate else f"{edge:.5f} pi"
            for edge in (1 - limits.edge, limits.edge)
        )
        yield "Edges", f"low passes to {lower} and stops from {upper}; high is the mirror image"
    is_linear = all(step.is_linear_phase for step in design.lifting)
    for (name, band), end in zip(design.bands.items(), ("Nyquist", "DC"), strict=True):
        zeros = f"{band.zeros or 'no'} zero{'s' * (band.zeros > 1)} at {end}"
        shape = f"{band.taps} taps" + ", linear phase" * is_linear
        peak = f"peak {band.peak_db:+.2f} dB"
        yield f"{name.capitalize()} band", f"{shape}; gain {band.gain:.7g}, {peak}; {zeros}"
    for name, band in design.bands.items():
        if band.reference_gain is not None:
            yield f"{name.capitalize()} as wavelet", _as_wavelet(name, band)
    is_zero = cancels_constants(design.lifting)
    leak = "is exactly 0" if is_zero else "is not exactly 0 (--zero-dc makes it so)"
    yield "Constant input", f"the high band {leak}"
    bank = design.bank
    yield "Delay", f"D = {bank.analysis_delay} in analysis; {bank.delay} samples for the round trip"
    yield "Round trip", "every bit comes back"


def _as_wavelet(name: str, band: BandFacts) -> str:
    offset = f"{band.reference_offset:+d}" if band.reference_offset else ""
    return f"{name}[m] is about {band.reference_gain:.7g} times the sum of h[k] x[2m{offset}-k]"
