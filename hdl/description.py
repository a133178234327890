"""What a user must know about a core, in words: for the Verilog's header and for the terminal."""

import math

from po2synth.hdl.core import Core
from po2synth.hdl.ports import Word

_ARCHITECTURES = {
    "transposed": "transposed form on a shared adder graph",
    "direct": "direct form with pre-adders and signed digits",
    "multiplier": "transposed form with multipliers",
}


def describe(core: Core) -> dict[str, str]:
    """One line for each fact, by its label."""
    return {
        "Block": f"{_kind(core)}, {len(core.taps)} taps",
        "Function": _formula(core),
        "Architecture": f"{_ARCHITECTURES[core.architecture]}, pipeline {core.pipeline}",
        "Adders": _adders(core),
        "Input": _word(core.input, "s_axis_tdata"),
        "Output": _word(core.output, "m_axis_tdata"),
        "Scaling": _scaling(core),
        "Gain": _gain(core),
        "Latency": f"{core.latency} clocks",
        "Rate": _rate(core),
    }


def _kind(core: Core) -> str:
    if core.block != "fir":
        return f"two-band {core.block} bank"
    if core.decimate > 1:
        return f"FIR decimator by {core.decimate}"
    if core.interpolate > 1:
        return f"FIR interpolator by {core.interpolate}"
    return "FIR filter"


def _formula(core: Core) -> str:
    if core.block == "analysis":
        return "low[m] = sum of c[k] x[2m+1-k], high[m] = sum of (-1)^k c[k] x[2m+1-k]"
    if core.block == "synthesis":
        return "y[n] = sum over m of c[n-2m] (low[m] - (-1)^n high[m])"
    if core.decimate > 1:
        return f"y[m] = sum of c[k] x[{core.decimate}m+{core.decimate - 1}-k]"
    if core.interpolate > 1:
        return f"y[n] = sum over m of c[n-{core.interpolate}m] x[m]"
    return "y[n] = sum of c[k] x[n-k]"


def _adders(core: Core) -> str:
    if core.architecture != "transposed":
        return str(core.adders)
    graph = core.adder_graph
    return f"{core.adders}, of which {len(graph)} in the shared graph of depth {graph.depth}"


def _word(word: Word, port: str) -> str:
    places = (
        f"{name} in {port}[{(index + 1) * word.field_bits - 1}:{index * word.field_bits}]"
        for index, name in enumerate(word.fields)
    )
    extended = ", sign-extended" if word.field_bits > word.width else ""
    return f"{word.width} bits, two's complement{extended}: {', '.join(places)}"


def _scaling(core: Core) -> str:
    scaling = core.scaling
    steps = []
    if scaling.multiplier != 1:
        steps.append(f"times {scaling.multiplier}")
    if scaling.shift:
        steps.append(f"divided by 2^{scaling.shift} with rounding {scaling.rounding}")
    if core.can_overflow:
        steps.append(f"{scaling.overflow}s on overflow")
    else:
        steps.append("cannot overflow" if scaling.shift else "full precision")
    return ", ".join(steps)


def _gain(core: Core) -> str:
    text = f"{core.gain:.9g} ({20 * math.log10(core.gain):+.4f} dB) in the pass-band"
    if core.target_gain is not None:
        text += f", within a relative {core.gain_tolerance:g} of {core.target_gain:g}"
    return text


def _rate(core: Core) -> str:
    clocks = core.outputs_per_input
    rate = "one input a clock" if clocks == 1 else f"at most one input in {clocks} clocks"
    return f"{rate}, {'with' if core.ready else 'without'} back-pressure"
