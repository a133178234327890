"""Decides with Yosys and ABC, and no simulation of ours, whether a mutant behaves differently.

Two copies of an accumulator are too much for a model checker. So the mutant reads the original's
registers in place of its own, and each of its own must be proven equal to the one that it reads
(speculative reduction). A register for which that fails is given back, and the proof starts anew.
"""

import re
import shutil
import subprocess

from po2synth.sim.export.languages import LANGUAGES

# Both cores get any legal stimulus that begins with a reset. They differ if, outside a reset, one
# takes or shows a beat that the other does not.
_MITER = """
module miter(input clk, any_reset, any_valid, m_ready,
             input [{input_top}:0] any_beat, output [{registers}:0] differ);
  reg started = 0, holding = 0;
  reg [{input_top}:0] held = 0;
  reg [{gap_top}:0] gap = 0;
  wire reset = any_reset || !started, reset_n = !reset;
  wire s_valid = reset ? any_valid : holding || any_valid && gap == 0;
  wire [{input_top}:0] s_beat = holding && !reset ? held : any_beat;
  wire [{state_top}:0] state;
  wire [{registers}:0] strays;
  generate genvar i; for (i = 0; i < 2; i = i + 1) begin : side
    wire s_ready, m_valid;
    wire [{output_top}:0] m_beat;
    wire taken = s_valid && {ready};
    wire [{output_top}+2:0] view = {{m_valid ? m_beat : 1'b0, m_valid, taken}};
    if (i == 0) original core({ports}, .state(state));
    else dut core({ports}, .state(state), .strays(strays));
  end endgenerate
  assign differ = {{strays, !reset && side[0].view != side[1].view}};
  always @(posedge clk) begin
    started <= 1;
    holding <= !reset && s_valid && !side[0].taken;
    held <= s_beat;
    gap <= reset ? 0 : s_valid ? {gap} : gap - (gap != 0);
  end
endmodule
"""
_REGISTER = re.compile(r"\breg((?: signed)?(?: \[(\d+):0\])?) (\w+);")
_TO_AIGER = (
    "read_verilog miter.v; hierarchy -top miter; proc; flatten; memory -nordff; techmap; "
    "setundef -zero -undriven -init; opt_clean; dffunmap; aigmap; write_aiger -zinit miter.aig"
)


def is_installed():
    return bool(shutil.which("yosys") and shutil.which("yosys-abc"))


def is_equivalent(original, mutant, contract, folder, attempts=20, seconds=300):
    """True where that is proven, False where they differ, else None. Both modules are `dut`."""
    widths = {name: int(top or 0) + 1 for _, top, name in _REGISTER.findall(original)}
    text = _showing(original, widths) + _miter(contract, widths)
    # A bounded search finds a shallow difference far sooner than the prover does.
    shared, engines = set(widths), ["bmc3 -T 3"] * (seconds > 3) + [f"pdr -T {seconds}"]
    for _ in range(attempts):
        (folder / "miter.v").write_text(text + _borrowing(mutant, widths, shared))
        subprocess.run(["yosys", "-qq", "-p", _TO_AIGER], cwd=folder, check=True)
        for engine in engines:
            script = f"read miter.aig; strash; scleanup; scorr; {engine}"
            said = subprocess.check_output(["yosys-abc", "-c", script], cwd=folder, text=True)
            if failed := re.search(r"Output +(\d+) .*was asserted", said):
                break
        else:
            return "Property proved" in said or None
        if failed[1] == "0":
            return False
        shared.remove(list(widths)[int(failed[1]) - 1])
    return None


def _miter(contract, widths):
    gap = 0 if contract.ready else contract.clocks_per_beat - 1
    return _MITER.format(
        input_top=contract.input.bits - 1,
        output_top=contract.output.bits - 1,
        state_top=sum(widths.values()) - 1,
        registers=len(widths),
        gap=gap,
        gap_top=max(gap.bit_length() - 1, 0),
        ready="s_ready" if contract.ready else "1'b1",
        ports=", ".join(LANGUAGES["verilog"].connections(contract)),
    )


def _showing(original, widths):
    """With all its registers on the port `state`."""
    top = sum(widths.values()) - 1
    text = original.replace("module dut (", f"module original (output [{top}:0] state,")
    return text.replace("endmodule", f"assign state = {{{', '.join(widths)}}}; endmodule")


def _borrowing(mutant, widths, shared):
    """It reads the `shared` registers from `state`. A bit of `strays` tells if its own differs."""
    ports = f"input [{sum(widths.values()) - 1}:0] state, output [{len(widths)}:0] strays,"
    text = re.sub(r"\b(?<=initial )\w+(?= =)|\b\w+(?=\s+<=)", lambda m: _own(m[0], shared), mutant)
    text = _REGISTER.sub(
        lambda m: f"reg{m[1]} {m[3]}__own; wire{m[1]} {m[3]};" if m[3] in shared else m[0], text
    )
    reads = ", ".join(name if name in shared else f"{name}__unread" for name in widths)
    unread = (f"wire [{widths[n] - 1}:0] {n}__unread;" for n in widths if n not in shared)
    strays = ", ".join(f"{name} != {_own(name, shared)}" for name in reversed(widths))
    tail = f"{' '.join(unread)} assign {{{reads}}} = state, strays = {{{strays}}}; endmodule"
    return text.replace("module dut (", f"module dut ({ports}").replace("endmodule", tail)


def _own(name, shared):
    return f"{name}__own" if name in shared else name
