"""Exports a core with test vectors and a plain Verilog testbench, for any other simulator."""

import os
import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

from po2synth.base.atomic import write_atomically
from po2synth.base.errors import HardwareError
from po2synth.hdl.core import Core
from po2synth.sim.stimulus.scenarios import Signals, burst_of, noise_length

_READY_PORTS = " .s_axis_tready(s_ready), .m_axis_tready(m_ready),"


def export_testbench(
    core: Core,
    folder: str | os.PathLike[str],
    *,
    name: str = "core",
    samples: int = 4000,
    seed: int = 0,
    command: str | None = None,
) -> list[Path]:
    """Write NAME.v, NAME_tb.v, NAME_stimulus.hex and NAME_expected.hex, and return their paths."""
    signals, length = Signals(core, seed), noise_length(core, samples)
    beats = signals.noise(3 * length) + signals.coarse_noise(length)
    beats += [signals.silence] * (-len(beats) % core.inputs_per_output)
    burst = burst_of(core, beats + signals.extremes() + signals.steps() + signals.impulses())
    settings = {
        "MODULE": name,
        "INPUTS": len(burst.inputs),
        "OUTPUTS": len(burst.expected),
        "INPUT_BITS": core.input.bits,
        "OUTPUT_BITS": core.output.bits,
        "HAS_READY": int(core.ready),
        "READY_PORTS": _READY_PORTS if core.ready else "",
        "INPUT_GAP": 0 if core.ready else core.outputs_per_input - 1,
        "SECOND_RESET": 2 * len(core.taps) + core.latency,
        "QUIET": core.latency + core.outputs_per_input + 100,
    }
    template = resources.files("po2synth.sim.export").joinpath("testbench.v").read_text()
    files = {
        f"{name}.v": core.verilog(name, command=command),
        f"{name}_tb.v": re.sub(r"@([A-Z_]+)@", lambda key: str(settings[key[1]]), template),
        f"{name}_stimulus.hex": _hex_lines(burst.inputs, core.input.bits),
        f"{name}_expected.hex": _hex_lines(burst.expected, core.output.bits),
    }
    if Path(folder).is_file():
        raise HardwareError(f"{folder} is a file. The testbench needs a folder of its own.")
    Path(folder).mkdir(parents=True, exist_ok=True)
    for file, text in files.items():
        write_atomically(Path(folder, file), text)
    return [Path(folder, file) for file in files]


def _hex_lines(words: Sequence[int], bits: int) -> str:
    return "".join(f"{word:0{bits // 4}x}\n" for word in words)
