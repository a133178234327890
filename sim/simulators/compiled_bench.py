"""Runs a core on the compiled bench: compiled_bench.cpp, which also describes these files."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from po2synth.sim.bench.contract import Contract, Payload
from po2synth.sim.bench.driver import Ending, Trace
from po2synth.sim.simulators.setup import INPUTS_SENT, PLANS, TRACES, Recording, SimulationSetup
from po2synth.sim.simulators.verilator_build import MAIN, Harness, Verilator, VerilatorBuild

# Optimising adds some seconds to a build, which a small core gains back over about this many.
_CLOCKS_WORTH_OPTIMISING = 5_000_000
_LISTS_IN_A_TRACE = 6


class _WrongPorts(Exception):
    """The bench can't be compiled against the file's ports."""


def run_compiled(setup: SimulationSetup, verilator: Verilator) -> Recording:
    contract, build = setup.contract, f"{verilator.build}, with the compiled bench"

    def check_ports(widths: Mapping[str, int]) -> None:
        if mismatch := contract.port_mismatch(widths):
            raise _WrongPorts(mismatch)

    main = resources.files(__package__).joinpath("compiled_bench.cpp").read_text()
    optimise = sum(plan.clocks for plan in setup.plans) > _CLOCKS_WORTH_OPTIMISING
    harness = Harness({MAIN: main, "ports.h": _ports_header(contract)}, optimise)
    try:
        program = VerilatorBuild(setup, verilator, harness).program(check_ports)
    except _WrongPorts as mismatch:
        return Recording(build, [], str(mismatch))
    with (setup.folder / PLANS).open("wb") as file:
        for words in _plan_words(setup):
            np.asarray(words, dtype=np.uint64).tofile(file)
    (traces := setup.folder / TRACES).touch()
    ended_early = setup.run_simulator("Verilator", [program])
    words = np.fromfile(traces, dtype=np.uint64)
    return Recording(build, list(_traces(_lists(words), contract.output)), ended_early)


def _ports_header(contract: Contract) -> str:
    macros = {
        "INPUT_PORTS(X)": " ".join(f"X(s_axis_{part})" for part in contract.input.parts),
        "OUTPUT_PORTS(X)": " ".join(f"X(m_axis_{part})" for part in contract.output.parts),
        "RESET_PORT": contract.reset_port,
        "RESET_LEVEL": int(not contract.reset_low),
        "HAS_READY": int(contract.ready),
        "PLANS_FILE": f'"{PLANS}"',
        "TRACES_FILE": f'"{TRACES}"',
        "PROGRESS_FILE": f'"{INPUTS_SENT}"',
    }
    return "".join(f"#define {name} {value}\n" for name, value in macros.items())


def _plan_words(setup: SimulationSetup) -> Iterator[ArrayLike]:
    payload = setup.contract.input
    yield [len(setup.plans)]
    for plan in setup.plans:
        junk = _split(payload, plan.junk)
        yield [len(plan.bursts), plan.input_gap, plan.patience, len(junk)]
        yield junk
        for burst in plan.bursts:
            yield [burst.inputs_due, burst.outputs_due, burst.tail]
            yield [burst.blocks_tail, burst.offers_in_reset]
            for words in (_split(payload, burst.inputs), burst.source_pauses, burst.sink_pauses):
                yield [len(words)]
                yield words


def _lists(words: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """The whole lists in a file that a crash may have cut short."""
    at = 0
    while at < len(words) and (end := at + 1 + int(words[at])) <= len(words):
        yield words[at + 1 : end]
        at = end


def _traces(lists: Iterator[NDArray[Any]], payload: Payload) -> Iterator[list[Trace]]:
    """Those of each scenario that ran to its end."""
    traces: list[Trace] = []
    for heading in lists:
        if not len(heading):
            yield traces
            traces = []
            continue
        parts = [part for _, part in zip(range(_LISTS_IN_A_TRACE), lists, strict=False)]
        if len(parts) < _LISTS_IN_A_TRACE:
            return
        values = _joined(payload, parts.pop(3))
        offered, accepted, shown, stalls, taken = (array("q", part.tobytes()) for part in parts)
        clocks, ending, nanoseconds = heading.tolist()
        how_it_ended = clocks, Ending(ending), nanoseconds / 1e9
        traces.append(Trace(offered, accepted, shown, values, stalls, taken, *how_it_ended))


def _word_places(payload: Payload) -> list[tuple[int, int]]:
    """The lowest bit and the width of what each 64-bit word holds of a beat."""
    return [
        (low + offset, min(width - offset, 64))
        for low, width in payload.parts.values()
        for offset in range(0, width, 64)
    ]


def _split(payload: Payload, beats: Sequence[int]) -> NDArray[Any]:
    whole = np.array(beats, dtype=object)
    words = [whole >> low & (1 << width) - 1 for low, width in _word_places(payload)]
    return np.column_stack([each.astype(np.uint64) for each in words]).ravel()


def _joined(payload: Payload, words: NDArray[Any]) -> list[int]:
    places = _word_places(payload)
    beats = np.zeros(len(words) // len(places), dtype=object)
    for column, (low, _) in zip(words.reshape(-1, len(places)).T, places, strict=True):
        beats |= column.astype(object) << low
    return list(beats)
