"""Sends sound through the simulated analysis and synthesis banks."""

import dataclasses
import io
import math
import os
import struct
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile

from po2synth.base.atomic import check_writable, write_atomically
from po2synth.base.errors import HardwareError
from po2synth.base.paths import STANDARD_STREAM
from po2synth.base.tools import Deadline
from po2synth.hdl.core import Core
from po2synth.sim.bench.report import Report
from po2synth.sim.bench.scenario import Scenario
from po2synth.sim.choices import Simulator
from po2synth.sim.runner import PathLike, choose_simulator, run_scenarios
from po2synth.sim.stimulus.answers import burst_of
from po2synth.sim.stimulus.streams import Beat

MAX_WAV_SAMPLES = 5_000_000


@dataclass(frozen=True)
class RoundTrip:
    """The pair's `gain` and `delay` (in samples) are taken out before `snr_db` is measured.

    `snr_db` is infinite for an exact copy, and None for silence or if a bank broke its contract.
    """

    report: Report
    gain: float
    delay: int
    snr_db: float | None = None


def round_trip(
    core: Core,
    wav: PathLike,
    *,
    output: PathLike | None = None,
    simulator: Simulator | None = None,
    timeout: float = 600,
    progress: Callable[[str], None] = lambda step: None,
) -> RoundTrip:
    """Split each channel of `wav` into two bands and join them again, both in simulation.

    Both banks have the options of `core`, and the second takes the first's outputs as they are.
    The file's full scale is that of the input. `output` gets the result, aligned and at unit gain.
    """
    deadline, simulator = Deadline(timeout), choose_simulator(simulator)
    analysis, synthesis = _banks(core)
    if output is not None:
        check_writable(output)
    rate, recording = _read(wav)
    sent = _quantized(recording, core.input_width)
    gain, delay = analysis.gain * synthesis.gain, len(core.taps) - 2
    flush = [0] * (delay + len(recording) % 2)
    channels: list[list[Beat]] = [[(x,) for x in channel + flush] for channel in sent]
    report = Report("banks", simulator, ())
    for bank in (analysis, synthesis):
        part = run_scenarios(
            bank,
            _scenarios(bank, channels),
            simulator=simulator,
            deadline=deadline,
            progress=progress,
        )
        report = Report("banks", simulator, report.checks + part.checks, part.build)
        if report.failures:
            return RoundTrip(report, gain, delay)
        channels = [list(map(bank.output.unpack, check.outputs)) for check in part.checks]
    returned = np.array(channels, dtype=float)[:, delay : delay + len(recording), 0] / gain
    if output is not None:
        _write(output, rate, returned.T / 2.0 ** (core.input_width - 1), recording.dtype)
    return RoundTrip(report, gain, delay, _snr_db(np.array(sent, dtype=float), returned))


def _banks(core: Core) -> tuple[Core, Core]:
    if len(core.taps) % 2 or core.taps != core.taps[::-1]:
        raise HardwareError(
            "The banks give their input back only for a QMF prototype: an even number of "
            f"symmetric taps. These {len(core.taps)} taps are not one; `po2synth design` makes one."
        )
    analysis = dataclasses.replace(core, block="analysis")
    return analysis, dataclasses.replace(core, block="synthesis", input_width=analysis.output.width)


def _scenarios(bank: Core, channels: Sequence[Sequence[Beat]]) -> list[Scenario]:
    return [
        Scenario(f"{bank.block}, channel {number}", [burst_of(bank, beats)])
        for number, beats in enumerate(channels, 1)
    ]


def _read(wav: PathLike) -> tuple[int, NDArray[Any]]:
    """The sample rate, and a column for each channel."""
    path = os.fspath(wav)
    with nullcontext(sys.stdin.buffer) if wav == STANDARD_STREAM else open(path, "rb") as stream:
        content = stream.read(16 * MAX_WAV_SAMPLES + 1)
    if len(content) > 16 * MAX_WAV_SAMPLES:
        raise _too_long(path)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Chunk .* not understood")  # tags, cue points
            rate, samples = wavfile.read(io.BytesIO(content))
    except (ValueError, ZeroDivisionError, UnboundLocalError, struct.error) as error:
        raise HardwareError(
            f"{path} is not a WAV file of PCM or floating-point samples ({error})."
        ) from None
    if samples.size > MAX_WAV_SAMPLES:
        raise _too_long(path)
    if samples.size == 0 or not np.isfinite(samples).all():
        raise HardwareError(f"{path} has no samples, or some that are not finite numbers.")
    return rate, samples.reshape(len(samples), -1)


def _too_long(path: str) -> HardwareError:
    return HardwareError(
        f"{path} has more than {MAX_WAV_SAMPLES} samples in all its channels. Cut out a part."
    )


def _format_scale(dtype: np.dtype[Any]) -> tuple[float, float]:
    """The value of silence, and full scale's distance from it."""
    if dtype.kind == "f":
        return 0.0, 1.0
    full_scale = 2.0 ** (8 * dtype.itemsize - 1)
    return full_scale if dtype.kind == "u" else 0.0, full_scale


def _quantized(recording: NDArray[Any], width: int) -> list[list[int]]:
    silence, full_scale = _format_scale(recording.dtype)
    level = (recording.T.astype(float) - silence) / full_scale
    if np.abs(level).max() > 1:
        warnings.warn("The WAV file goes beyond full scale, and is clipped there.", stacklevel=3)
    limit = 1 << width - 1
    steps = np.rint(np.clip(level, -1, 1) * float(limit))
    return [[min(int(step), limit - 1) for step in channel] for channel in steps]


def _write(path: PathLike, rate: int, level: NDArray[Any], dtype: np.dtype[Any]) -> None:
    silence, full_scale = _format_scale(dtype)
    values = level * full_scale
    if dtype.kind != "f":
        top = math.floor(math.nextafter(full_scale, 0))
        values = np.clip(np.rint(values), -full_scale, top) + silence
    buffer = io.BytesIO()
    wavfile.write(buffer, rate, values.astype(dtype))
    write_atomically(path, buffer.getvalue())


def _snr_db(sent: NDArray[Any], returned: NDArray[Any]) -> float | None:
    signal, noise = float(np.sum(sent**2)), float(np.sum((returned - sent) ** 2))
    if signal == 0:
        return None
    return 10 * math.log10(signal / noise) if noise else math.inf
