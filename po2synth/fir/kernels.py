"""How far sampled amplitudes stray from a mask, each at its best gain."""

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import kernel, subroutine


@subroutine
def _worst_line(
    amplitudes: Floats, lower: Floats, upper: Floats, gain: float
) -> tuple[float, float]:
    """The excess of gain * amplitudes over the bounds, as slope * gain + intercept near `gain`."""
    worst, slope = -1e300, 0.0
    for i in range(len(amplitudes)):
        value = gain * amplitudes[i]
        excess = max(value - upper[i], lower[i] - value)
        if excess > worst:
            worst = excess
            slope = amplitudes[i] if value - upper[i] > lower[i] - value else -amplitudes[i]
    return slope, worst - slope * gain


@subroutine
def _best_gain(amplitudes: Floats, lower: Floats, upper: Floats, guess: float) -> float:
    """The excess is convex in the gain, so cut it off by a falling and a rising line."""
    falling = _worst_line(amplitudes, lower, upper, guess / 2)
    rising = _worst_line(amplitudes, lower, upper, guess * 2)
    gain = guess
    for _ in range(20):
        if not falling[0] < 0 < rising[0]:
            break
        gain = (falling[1] - rising[1]) / (rising[0] - falling[0])
        line = _worst_line(amplitudes, lower, upper, gain)
        if (line[0] - rising[0]) * gain + line[1] - rising[1] < 1e-6:
            break
        falling, rising = (falling, line) if line[0] > 0 else (line, rising)
    return gain


@kernel
def fill_ratios(
    amplitudes: Floats,
    lower: Floats,
    upper: Floats,
    stretch: Integers,
    gains: Floats,
    improve_gains: bool,
    ratios: Floats,
) -> None:
    """ratios[r, s] = 1 + the largest excess of gains[r] * amplitudes[r] in stretch s."""
    for row in range(len(amplitudes)):
        if improve_gains:
            gains[row] = _best_gain(amplitudes[row], lower, upper, gains[row])
        for i in range(len(stretch)):
            value = gains[row] * amplitudes[row, i]
            ratio = 1 + max(value - upper[i], lower[i] - value)
            if ratio > ratios[row, stretch[i]]:
                ratios[row, stretch[i]] = ratio
