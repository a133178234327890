"""Writes lifting steps in the formats of other tools: all their coefficients in one list, and a
table that says which belong to each step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from po2synth.base.text import comment_text
from po2synth.files.writer import Export, identifier, wrapped, written


class ExportedStep(NamedTuple):
    updates: str
    coefficients: tuple[int, ...]
    fraction_bits: int
    first: int


@dataclass(frozen=True)
class LiftingExport(Export):
    """`taps` are the coefficients of all the `steps`, one step after another."""

    steps: Sequence[ExportedStep]

    @property
    def identifier(self) -> str:
        return identifier(self.title)

    @property
    def table(self) -> dict[str, list[int]]:
        """A column for each fact about the steps."""
        lengths = [len(step.coefficients) for step in self.steps]
        return {
            "updates_high": [int(step.updates == "high") for step in self.steps],
            "start": list(accumulate(lengths, initial=0))[:-1],
            "length": lengths,
            "fraction_bits": [step.fraction_bits for step in self.steps],
            "first": [step.first for step in self.steps],
        }

    def header(self, marker: str) -> list[str]:
        lines = [
            f"Lossless bank: {comment_text(self.title)} (written by po2synth)",
            "These are lifting steps, and no FIR filter. From low[m] = x[2m], high[m] = x[2m+1]:",
            "updated[m] += floor(sum of c[start+k] other[m+first+k] / 2^bits + 1/2), step by step.",
        ]
        for number, (step, start) in enumerate(zip(self.steps, self.table["start"], strict=True)):
            lines.append(
                f"Step {number + 1} updates {step.updates}: start {start}, length "
                f"{len(step.coefficients)}, bits {step.fraction_bits}, first {step.first}"
            )
        return [f"{marker} {line}" for line in lines]

    def arrays(self) -> dict[str, Sequence[int]]:
        return {f"step_{name}": row for name, row in self.table.items()} | {
            "coefficients": self.taps
        }


def _csv(bank: LiftingExport) -> list[str]:
    rows = (
        f"{number},{step.updates},{step.fraction_bits},{step.first},{k},{tap}"
        for number, step in enumerate(bank.steps, 1)
        for k, tap in enumerate(step.coefficients)
    )
    return ["step,updates,fraction_bits,first,index,coefficient", *rows]


def _c_header(bank: LiftingExport) -> list[str]:
    prefix, lines = bank.identifier.upper(), []
    for name, values in bank.arrays().items():
        kind = "int32_t" if bank.width <= 32 or name != "coefficients" else "int64_t"
        lines += [f"static const {kind} {bank.identifier}_{name}[] = {{", *wrapped(values, 4), "};"]
    guard = [f"#ifndef {prefix}_LIFTING_H", f"#define {prefix}_LIFTING_H", ""]
    count = ["#include <stdint.h>", "", f"#define {prefix}_STEP_COUNT {len(bank.steps)}", ""]
    return [*bank.header("//"), *guard, *count, *lines, "", "#endif"]


def _matlab(bank: LiftingExport) -> list[str]:
    lines = bank.header("%")
    for name, values in bank.arrays().items():
        lines += [f"{name} = [ ...", *(f"{line} ..." for line in wrapped(values, 4)), "];"]
    return lines


def _systemverilog(bank: LiftingExport) -> list[str]:
    lines = [*bank.header("//"), f"package {bank.identifier}_pkg;"]
    lines.append(f"  localparam int STEP_COUNT = {len(bank.steps)};")
    lines.append(f"  localparam int COEFFICIENT_WIDTH = {bank.width};")
    for name, values in bank.arrays().items():
        # Functions, since not every tool takes an array as a parameter.
        name, width = ("coefficient", bank.width) if name == "coefficients" else (name, 32)
        lines += ["", f"  function automatic logic signed [{width - 1}:0] {name}(input int index);"]
        lines.append("    case (index)")
        lines += [
            f"      {at}: {name} = {'-' * (value < 0)}{width}'sd{abs(value)};"
            for at, value in enumerate(values)
        ]
        lines += [f"      default: {name} = 0;", "    endcase", "  endfunction"]
    return [*lines, "endpackage"]


def _vhdl(bank: LiftingExport) -> list[str]:
    bank.require_magnitude(31, "a VHDL integer")
    lines = [*bank.header("--"), f"package {bank.identifier}_pkg is"]
    lines.append(f"  constant STEP_COUNT : positive := {len(bank.steps)};")
    lines.append(f"  constant COEFFICIENT_WIDTH : positive := {bank.width};")
    lines.append("  type integer_array is array (natural range <>) of integer;")
    for name, values in bank.arrays().items():
        lines.append(f"  constant {name.upper()} : integer_array(0 to {len(values) - 1}) := (")
        lines += [*wrapped((f"{at}=>{value}" for at, value in enumerate(values)), 4), "  );"]
    return [*lines, "end package;"]


_WRITERS: dict[str, Callable[[LiftingExport], list[str]]] = {
    "csv": _csv,
    "c": _c_header,
    "matlab": _matlab,
    "systemverilog": _systemverilog,
    "vhdl": _vhdl,
}


def written_steps(bank: LiftingExport, format: str) -> str:
    """A memory file holds only the coefficients, with the table in its comment if it has one."""
    return "\n".join(_WRITERS[format](bank)) + "\n" if format in _WRITERS else written(bank, format)
