"""Decides with Yosys and ABC, and no simulation of ours, whether a mutant behaves differently."""

import shutil
import subprocess

from po2synth.sim.export.dialects import DIALECTS

# Both cores get any legal stimulus that begins with a reset. They differ if, outside a reset, one
# takes or shows a beat that the other does not.
_MITER = """
module miter(input clk, any_reset, any_valid, m_ready,
             input [{input_top}:0] any_beat, output differ);
  reg started = 0, holding = 0;
  reg [{input_top}:0] held = 0;
  reg [{gap_top}:0] gap = 0;
  wire reset = any_reset || !started, reset_n = !reset;
  wire s_valid = reset ? any_valid : holding || any_valid && gap == 0;
  wire [{input_top}:0] s_beat = holding && !reset ? held : any_beat;
  generate genvar i; for (i = 0; i < 2; i = i + 1) begin : side
    wire s_ready, m_valid;
    wire [{output_top}:0] m_beat;
    wire taken = s_valid && {ready};
    wire [{output_top}+2:0] view = {{m_valid ? m_beat : 1'b0, m_valid, taken}};
    if (i == 0) original core({ports}); else dut core({ports});
  end endgenerate
  assign differ = !reset && side[0].view != side[1].view;
  always @(posedge clk) begin
    started <= 1;
    holding <= !reset && s_valid && !side[0].taken;
    held <= s_beat;
    gap <= reset ? 0 : s_valid ? {gap} : gap - (gap != 0);
  end
endmodule
"""
_TO_AIGER = (
    "read_verilog miter.v; hierarchy -top miter; proc; flatten; memory -nordff; techmap; "
    "setundef -zero -undriven -init; opt_clean; dffunmap; aigmap; write_aiger -zinit miter.aig"
)


def is_installed():
    return bool(shutil.which("yosys") and shutil.which("yosys-abc"))


def is_equivalent(original, mutant, contract, folder, seconds=20):
    """True or False where that is proven, else None. Both texts name their module `dut`."""
    gap = 0 if contract.ready else contract.clocks_per_beat - 1
    miter = _MITER.format(
        input_top=contract.input.bits - 1,
        output_top=contract.output.bits - 1,
        gap=gap,
        gap_top=max(gap.bit_length() - 1, 0),
        ready="s_ready" if contract.ready else "1'b1",
        ports=", ".join(DIALECTS["verilog"].connections(contract)),
    )
    renamed = original.replace("module dut", "module original")
    (folder / "miter.v").write_text(renamed + mutant + miter)
    subprocess.run(["yosys", "-q", "-p", _TO_AIGER], cwd=folder, check=True, capture_output=True)
    script = f"read miter.aig; strash; scleanup; scorr; dc2; scorr; pdr -T {seconds}"
    said = subprocess.check_output(["yosys-abc", "-c", script], cwd=folder, text=True)
    if "Property proved" in said:
        return True
    return False if "was asserted in frame" in said else None
