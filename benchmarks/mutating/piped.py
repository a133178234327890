"""Steps `sim`'s own bench on Icarus through a pipe, which starts far sooner than cocotb."""

import subprocess
from contextlib import contextmanager

from po2synth.sim.bench.contract import Seen
from po2synth.sim.bench.transfer import run_scenario
from po2synth.sim.export.dialects import DIALECTS

_SHELL = """
`timescale 1ns / 1ps
module shell;
  reg clk = 0, reset, s_valid, m_ready;
  reg [{input_top}:0] s_beat;
  wire s_ready, m_valid;
  wire reset_n = !reset;
  wire [{output_top}:0] m_beat;
  wire [{output_top}+2:0] view = {{m_valid ? m_beat : 1'b0, m_valid, {ready}}};
  reg [{output_top}+2:0] seen, last;
  integer most, clocks;
  dut core({ports});
  localparam STDIN = 32'h8000_0000;
  initial while ($fscanf(STDIN, "%h %h %h %h %h", reset, s_valid, s_beat, m_ready, most) == 5) begin
    #1 {{last, seen}} = {{seen, view}};
    for (clocks = 0; clocks == 0 || clocks < most && view === last; clocks = clocks + 1) begin
      clk = 1;
      #1 clk = 0;
      #1 if (seen !== last) most = 1;
    end
    $display("%h %h %h %h", seen[0], seen[1], seen >> 2, clocks);
    $fflush;
  end
endmodule
"""


@contextmanager
def piped(verilog, contract, folder):
    """Gives a function from a scenario to its check."""
    shell = _SHELL.format(
        input_top=contract.input.bits - 1,
        output_top=contract.output.bits - 1,
        ready="s_ready" if contract.ready else "1'b1",
        ports=", ".join(DIALECTS["verilog"].connections(contract)),
    )
    (folder / "piped.v").write_text(verilog + shell)
    subprocess.run(["iverilog", "-o", "piped.vvp", "piped.v"], cwd=folder, check=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(["vvp", "-n", "piped.vvp"], cwd=folder, **pipes) as icarus:

        def run(scenario):
            bench, seen = run_scenario(contract, scenario), None
            try:
                while True:
                    print(*(f"{int(part):x}" for part in bench.send(seen)), file=icarus.stdin)
                    seen = Seen(*map(_number, icarus.stdout.readline().split()))
            except StopIteration as end:
                return end.value

        yield run


def _number(digits):
    return None if set(digits.lower()) & set("xz") else int(digits, 16)
