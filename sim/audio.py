"""Sends sound through the simulated analysis and synthesis banks."""

import dataclasses
import io
import math
import os
import random
import struct
import sys
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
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
from po2synth.sim.bench.packing import unpacked
from po2synth.sim.bench.report import Report
from po2synth.sim.bench.scenario import Scenario
from po2synth.sim.choices import Bench, Simulator
from po2synth.sim.runner import PREPARING, PathLike, Simulation, check_bench, choose_simulator
from po2synth.sim.stimulus.answers import burst_of
from po2synth.sim.stimulus.lossless_pair import LosslessPair
from po2synth.sim.stimulus.streams import Streams

MAX_WAV_SAMPLES = 5_000_000


@dataclass(frozen=True)
class RoundTrip:
    """What `round_trip` gives.

    Attributes
    ----------
    report
        The checks of both banks against the model.
    gain, delay
        Those of the two banks together; the delay is in samples.
    snr_db
        Of the sound that came back, with that gain and delay taken out. It is infinite for an exact
        copy, and None for silence or if a check failed.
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
    timeout: float | Deadline = 600,
    progress: Callable[[str], None] = lambda step: None,
    bench: Bench | None = None,
) -> RoundTrip:
    """Split each channel of a sound into bands and join them again, both in simulation.

    The sound's channels fill the core's channels and lanes, in as many runs as that takes.

    Parameters
    ----------
    core
        Both banks have its taps and options. The second takes the first's outputs as they are.
    wav
        A WAV file. Its full scale becomes that of the core's input.
    output
        Where to write the sound that comes back, aligned and at unit gain.
    simulator, timeout, progress, bench
        As for `simulate`.

    Returns
    -------
    RoundTrip
        Both banks' checks against the model, and the SNR of the sound that came back.

    Raises
    ------
    HardwareError
        If the taps make no pair of banks, or the file is no WAV file or is too long.
    ToolError
        If the simulator is missing, fails or runs out of time.

    Examples
    --------
    Haar's bank gives its input back exactly.

    >>> import pathlib, tempfile
    >>> import numpy as np
    >>> from scipy.io import wavfile
    >>> from po2synth.hdl import Core
    >>> from po2synth.sim import round_trip
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sound = pathlib.Path(folder, "ramp.wav")
    ...     wavfile.write(sound, 8000, np.arange(20, dtype=np.int16))
    ...     trip = round_trip(Core([1, 1]), sound, simulator="amaranth")
    >>> trip.report.passed, trip.snr_db
    (True, inf)
    """
    deadline, simulator = Deadline.of(timeout), choose_simulator(simulator)
    check_bench(bench, simulator)
    if output is not None:
        check_writable(output)
    with deadline.limiting(PREPARING):
        analysis, synthesis = _banks(core)
        rate, recording = _read(wav)
        sent = _quantized(recording, analysis.input.width)
        gain, delay = analysis.gain * synthesis.gain, round(analysis.function.delay or 0)
        if core.lifting:
            gain = 1.0  # exactly, where the product of the two is rounded
            _warn_of_lost_bits(recording, sent, analysis.input.width)
        runs = _beats(analysis, sent, delay)
        split = Simulation(analysis, _scenarios("analysis", analysis, runs, len(sent)), simulator)

    def prepare_joining() -> Simulation:
        """It takes the model's bands. If the first bank passes, those are its outputs."""
        with deadline.limiting(PREPARING):
            bands = [unpacked(analysis.output, s.bursts[0].expected) for s in split.scenarios]
            scenarios = _scenarios("synthesis", synthesis, bands, len(sent))
            return Simulation(synthesis, scenarios, simulator)

    def run(simulation: Simulation, bank: str) -> Report:
        return simulation.run(deadline, lambda step: progress(f"{bank} bank: {step}"), bench)

    if simulator == "amaranth":  # it runs in this process, and would gain nothing from a thread
        first, second = run(split, "Analysis"), run(prepare_joining(), "Synthesis")
    else:
        with ThreadPoolExecutor(1) as pool:
            splitting = pool.submit(run, split, "Analysis")
            try:
                second, first = run(prepare_joining(), "Synthesis"), splitting.result()
            except BaseException:
                deadline.end_now()  # or the pool would wait for the other bank to finish
                raise
    checks = first.checks + (() if first.failures else second.checks)
    report = Report("banks", simulator, checks, second.build)
    if report.failures:
        return RoundTrip(report, gain, delay)
    outputs = (unpacked(synthesis.output, check.outputs) for check in second.checks)
    streams = np.vstack(list(map(Streams.of(synthesis, output=True).separated, outputs)))
    returned = streams[: len(sent), delay : delay + len(recording)].astype(float) / gain
    if output is not None:
        _write(output, rate, returned.T / 2.0 ** (analysis.input.width - 1), recording.dtype)
    return RoundTrip(report, gain, delay, _snr_db(sent.astype(float), returned))


def _banks(core: Core) -> tuple[Core, Core]:
    if not core.lifting and (len(core.taps) % 2 or core.taps != core.taps[::-1]):
        raise HardwareError(
            "The banks give their input back only for a QMF prototype: an even number of "
            f"symmetric taps. These {len(core.taps)} taps are not one; `po2synth design` makes one."
        )
    if core.input_format not in ("signed", "offset-binary"):
        raise HardwareError(
            f"Sound swings to both sides of zero, in words of several bits, so it can't be sent as "
            f"{core.input_format}. Leave out --input-format."
        )
    if core.lifting:
        if (pair := LosslessPair.of(core)) is None:
            raise HardwareError("No analysis bank has bands this narrow. Raise --input-width.")
        return pair.analysis, pair.synthesis
    analysis = dataclasses.replace(core, block="analysis")
    beats_in = analysis.inputs_per_output * analysis.outputs_per_beat // core.samples_per_clock
    synthesis = dataclasses.replace(
        core,
        block="synthesis",
        input_width=analysis.output.width,
        input_format="signed",
        samples_per_clock=analysis.outputs_per_beat,
        clocks_per_sample=core.clocks_per_sample and core.clocks_per_sample * beats_in,
        sample_rate=core.sample_rate and core.sample_rate / analysis.inputs_per_output,
    )
    return analysis, synthesis


def _warn_of_lost_bits(recording: NDArray[Any], sent: NDArray[Any], width: int) -> None:
    silence, full_scale = _format_scale(recording.dtype)
    levels = (recording.T.astype(float) - silence) / full_scale
    if (sent.astype(float) != levels * 2.0 ** (width - 1)).any():
        warnings.warn(
            f"The sound has more than {width} bits, so it is rounded before it enters the banks, "
            "and those rounded samples are what comes back. Raise --input-width to keep them all.",
            stacklevel=3,
        )


def _beats(analysis: Core, channels: NDArray[Any], delay: int) -> list[NDArray[Any]]:
    """The input of each run, with the silence that brings the last sample out."""
    streams, word = Streams.of(analysis), analysis.input
    length = len(channels[0]) + delay
    length += -length % (analysis.inputs_per_output * streams.fields)
    values = np.zeros((len(channels) + -len(channels) % len(streams), length), dtype=object)
    values[: len(channels), : len(channels[0])] = channels
    words = values + (word.span.min - word.values.min)
    return [streams.interleaved(run, 0) for run in np.split(words, len(words) // len(streams))]


def _scenarios(
    name: str, bank: Core, runs: Sequence[NDArray[Any]], channels: int
) -> list[Scenario]:
    scenarios, at_once = [], len(Streams.of(bank))
    for first, beats in zip(range(1, channels + 1, at_once), runs, strict=True):
        last = min(first + at_once - 1, channels)
        which = f"channel {first}" if first == last else f"channels {first}-{last}"
        scenarios.append(Scenario(f"{name}, {which}", [burst_of(bank, beats, random.Random(0))]))
    return scenarios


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


def _quantized(recording: NDArray[Any], width: int) -> NDArray[Any]:
    """A row of integers for each channel."""
    silence, full_scale = _format_scale(recording.dtype)
    level = (recording.T.astype(float) - silence) / full_scale
    if np.abs(level).max() > 1:
        warnings.warn("The WAV file goes beyond full scale, and is clipped there.", stacklevel=3)
    limit = 1 << width - 1
    integers = np.frompyfunc(int, 1, 1)(np.rint(np.clip(level, -1, 1) * float(limit)))
    return np.asarray(np.minimum(integers, limit - 1))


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
