"""A tone as a PDM microphone sends it, and how pure it comes out."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from po2synth.hdl.spec.functions.fir import FirChain
from po2synth.sim.bench.scenario import Scenario
from po2synth.sim.stimulus.signals import Signals
from po2synth.sim.stimulus.streams import Streams

LEVEL = 0.5  # of full scale, a little under where the modulator turns unstable
CYCLES = 7  # in the outputs that are measured

# Noise is shaped by a fourth-order Butterworth high-pass whose peak gain is 1.5 (Lee's rule).
_ZEROS = (-4, 6, -4, 1)
_POLES = (-3.1944, 3.8920, -2.1358, 0.4444)


def tone_scenario(signals: Signals, samples: int) -> Scenario:
    """Each stream gets the tone at a phase of its own. The note is on the first one's outputs."""
    core, memory = signals.core, signals.weights.memory
    rate = core.outputs_per_input / core.inputs_per_output
    measured = max(min(samples // 16, round(8 * samples * rate)) // len(signals.streams), 16)
    is_filter = isinstance(core.function, FirChain)
    taps = core.taps if is_filter else [1] * core.inputs_per_output
    frequency = passed_frequency(taps, 1 / core.decimate, measured) * core.interpolate
    length = memory + math.ceil(measured / rate) + signals.weights.stride
    bits = [sigma_delta(frequency, length, phase) for phase in range(len(signals.streams))]
    burst = signals.burst(signals.streams.as_beats(np.array(bits, dtype=object), 0))
    if not is_filter:
        return Scenario("sigma-delta tone", [burst])
    y = Streams.of(core, output=True).separated(list(map(core.output.unpack, burst.expected)))[0]
    settled = y[math.ceil(memory * rate) :][:measured]
    note = f"SINAD {sinad_db(settled, frequency / rate):.1f} dB at half of full scale"
    return Scenario("sigma-delta tone", [burst], note=note)


def sigma_delta(frequency: float, length: int, phase: float = 0) -> list[int]:
    """The bits of a sine of this many cycles a sample."""
    states, bits = [0.0] * (len(_POLES) + 1), []
    for level in (LEVEL * np.sin(2 * np.pi * frequency * np.arange(length) + phase)).tolist():
        shaped = states[0]
        bits.append(int(level + shaped >= 0))
        error = (1 if bits[-1] else -1) - (level + shaped)
        for k, (zero, pole) in enumerate(zip(_ZEROS, _POLES, strict=True)):
            states[k] = states[k + 1] + (zero - pole) * error - pole * shaped
    return bits


def passed_frequency(taps: Sequence[int], rate: float, outputs: int) -> float:
    """Cycles a tap: low in a low-pass's band, else at the peak. `rate` is in outputs a tap."""
    size = 1 << (8 * len(taps)).bit_length()
    gains = np.abs(np.fft.rfft(np.array(taps, dtype=float), size))
    weak = np.flatnonzero(gains * math.sqrt(2) < gains.max())
    if len(weak) and weak[0] == 0:
        return min(int(gains.argmax()) / size, 0.49)
    return min(CYCLES * rate / outputs, weak[0] / size / 2 if len(weak) else 0.25)


def sinad_db(samples: ArrayLike, frequency: float) -> float:
    """The best-fitting sine of this frequency, over all else but an offset (IEEE 1057)."""
    y: NDArray[np.float64] = np.asarray(samples, dtype=float)
    angles = 2 * np.pi * frequency * np.arange(len(y))
    basis = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(y))])
    fit = np.linalg.lstsq(basis, y)[0]
    tone, rest = np.mean((basis[:, :2] @ fit[:2]) ** 2), np.mean((y - basis @ fit) ** 2)
    return 10 * math.log10(max(tone, 1e-30) / max(rest, 1e-30))
