"""Steps `sim`'s own bench on Icarus through a pipe, which starts far sooner than cocotb."""

import subprocess
from contextlib import contextmanager, suppress

from po2synth.sim.bench.checker import check_scenario
from po2synth.sim.bench.driver import UNKNOWN, Seen, drive_scenario
from po2synth.sim.bench.plan import plan_of
from po2synth.sim.export.languages import LANGUAGES

_SHELL = """
`timescale 1ns / 1ps
module shell;
  reg clk = 0, reset, s_valid, m_ready;
  reg [{input_top}:0] s_beat;
  wire s_ready, m_valid;
  wire reset_n = !reset;
  wire [{output_top}:0] m_beat;
  wire [{output_top}+2:0] view = {{m_valid ? m_beat : 1'b0, m_valid, {ready}}};
  reg [{output_top}+2:0] seen;
  integer stall, most, clocks;
  dut core({ports});
  localparam STDIN = 32'h8000_0000;
  initial while ($fscanf(STDIN, "%h %h %h %h %h", reset, s_valid, s_beat, stall, most) == 5) begin
    m_ready = stall == 0;
    #1 seen = view;
    if (seen[1] && stall < most) most = stall;
    if (^seen[1:0] === 1'bx || s_valid && seen[0]) most = 1;
    for (clocks = 0; clocks == 0 || clocks < most && view === seen; clocks = clocks + 1) begin
      clk = 1;
      #1 clk = 0;
      #1;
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
        ports=", ".join(LANGUAGES["verilog"].connections(contract)),
    )
    (folder / "piped.v").write_text(verilog + shell)
    subprocess.run(["iverilog", "-o", "piped.vvp", "piped.v"], cwd=folder, check=True)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(["vvp", "-n", "piped.vvp"], cwd=folder, **pipes) as icarus:

        def run(scenario):
            traces, seen = [], None
            driver = drive_scenario(plan_of(contract, scenario), traces)
            with suppress(StopIteration):
                while True:
                    print(*(f"{int(part):x}" for part in driver.send(seen)), file=icarus.stdin)
                    seen = Seen(*map(_number, icarus.stdout.readline().split()))
            return check_scenario(contract, scenario, traces)

        yield run


def _number(digits):
    return UNKNOWN if set(digits.lower()) & set("xz") else int(digits, 16)
