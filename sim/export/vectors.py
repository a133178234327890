"""Exports a core with test vectors and a plain testbench, for any other simulator."""

import os
from collections.abc import Sequence
from pathlib import Path

from po2synth.base.atomic import check_writable, write_atomically
from po2synth.base.errors import HardwareError
from po2synth.hdl.core import Core
from po2synth.hdl.emit.primitives import models_for
from po2synth.hdl.flow.pruning import IntegratorInputs
from po2synth.sim.bench.scenario import FULL_RATE, Burst, ResetPoint
from po2synth.sim.choices import Language
from po2synth.sim.export.languages import LANGUAGES
from po2synth.sim.stimulus.resets import STALLING, Restart, reset_plan
from po2synth.sim.stimulus.scenarios import FILLS_MEMORIES, stretches
from po2synth.sim.stimulus.signals import Signals
from po2synth.sim.stimulus.streams import Beat


def export_testbench(
    core: Core,
    folder: str | os.PathLike[str],
    *,
    name: str = "core",
    samples: int = 4000,
    seed: int = 0,
    command: str | None = None,
    language: Language = "verilog",
) -> list[Path]:
    """Write a core, its test vectors and a self-checking testbench for any other simulator.

    Parameters
    ----------
    core
        The core to write and to test.
    folder
        Where the files go. It is made if it is missing.
    name
        The module's name, which the files' names start with.
    samples, seed
        As for `simulate`.
    command
        What the core's header cites as its origin.
    language
        "verilog" or "vhdl", for both the core and the testbench.

    Returns
    -------
    list of pathlib.Path
        NAME.v and NAME_tb.v (or .vhd), NAME_stimulus.hex and NAME_expected.hex.

    Raises
    ------
    HardwareError
        For a name, a language or a number of samples that can't be used.
    OSError
        If a file can't be written.

    Examples
    --------
    >>> import tempfile
    >>> from po2synth.hdl import Core
    >>> from po2synth.sim import export_testbench
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     paths = export_testbench(Core([3, -7, 12]), folder, name="fir", samples=100)
    >>> [path.name for path in paths]
    ['fir.v', 'fir_tb.v', 'fir_stimulus.hex', 'fir_expected.hex']
    """
    if language not in LANGUAGES:
        raise HardwareError(f"The language must be verilog or vhdl, not {language!r}.")
    if Path(folder).is_file():
        raise HardwareError(f"{folder} is a file. The testbench needs a folder of its own.")
    signals = Signals(core, seed)
    contract, (stream, runs) = signals.contract, _one_stream(core, signals, samples)
    design = (core.vhdl if language == "vhdl" else core.verilog)(name, command=command)
    bench = LANGUAGES[language].testbench(name, contract, stream, runs, seed)
    texts = [
        design,
        bench + models_for(design, LANGUAGES[language].suffix),
        _hex_lines(stream.inputs, contract.input.bits),
        _hex_lines(stream.expected, contract.output.bits),
    ]
    paths = exported_paths(folder, name, language)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for path in paths:
        check_writable(path)
    for path, text in zip(paths, texts, strict=True):
        write_atomically(path, text)
    return paths


def exported_paths(folder: str | os.PathLike[str], name: str, language: Language) -> list[Path]:
    suffix = LANGUAGES[language].suffix
    endings = (suffix, f"_tb{suffix}", "_stimulus.hex", "_expected.hex")
    return [Path(folder, name + ending) for ending in endings]


def _one_stream(core: Core, signals: Signals, samples: int) -> tuple[Burst, list[Restart]]:
    """All of `sim`'s inputs in a row, and the runs over them. `opening` counts periods here.

    Silence leaves a core as a reset does, so a run may start wherever silence went before. That
    fails where a format has no zero, and in a pruned CIC filter: its integrators never forget, and
    their low bits sway the rounding. Every run then starts from the first input.
    """
    is_pruned = any(IntegratorInputs(each).is_pruned for each in core.datapath.sections)
    silence_resets = signals.has_silence and not is_pruned
    contract, parts = signals.contract, stretches(signals, samples)
    openings, plan = reset_plan(signals, samples)
    beats: list[Beat] = []
    starts = []
    for stretch in (*openings, *(stretch for stretch, _ in parts.values())):
        starts.append(len(beats) // contract.period if silence_resets else 0)
        beats += stretch + signals.silence(signals.memory + -len(stretch) % contract.period)
    stream = signals.burst(beats)
    whole = ResetPoint(len(stream.expected), 2 * contract.settling)
    runs = [run._replace(opening=starts[run.opening]) for run in plan]
    # A reset does not empty a RAM, so noise goes early and leaves no word of it zero.
    noisy = len(openings) + list(parts).index(FILLS_MEMORIES)
    periods = len(parts[FILLS_MEMORIES][0]) // contract.period
    filling = Restart(starts[noisy], FULL_RATE, ResetPoint(periods * len(contract.causes), 0))
    return stream, [
        runs[0],
        filling,
        *runs[1:],
        Restart(0, FULL_RATE, whole),
        Restart(0, STALLING, whole),
    ]


def _hex_lines(words: Sequence[int], bits: int) -> str:
    return "".join(f"{word:0{-(-bits // 4)}x}\n" for word in words)
