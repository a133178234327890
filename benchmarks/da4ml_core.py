"""da4ml's sum of products as a FIR filter, with the ports of our core without back-pressure."""

import functools
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from po2synth.hdl import Core

ADDERS_PER_STAGE = 2  # as in `--pipeline balanced`


@dataclass(frozen=True)
class Da4mlCore(Core):
    """Stands in for a core in `synthesize`. Its delay line has our core's enable and reset.

    If it `runs_free` it has neither, and so needs a sample in every clock and cannot be cleared.
    """

    runs_free: bool = False

    def verilog(self, name, *, command=None):
        return _filter_text(self.taps, self.input, self.output, self.runs_free, name)


@functools.cache
def _sum_of_products(taps, bits):
    """da4ml's Verilog, and its clocks of latency. Our delay line serves as its input register."""
    from da4ml.codegen import RTLModel
    from da4ml.trace import FixedVariableArrayInput, HWConfig, comb_trace

    given = FixedVariableArrayInput(len(taps), hwconf=HWConfig(-1, -1, ADDERS_PER_STAGE))
    total = given.quantize(1, bits - 1, 0) @ np.array(taps, dtype=float)[:, None]
    with tempfile.TemporaryDirectory() as folder:
        RTLModel(comb_trace(given, total), "sum", folder, latency_cutoff=ADDERS_PER_STAGE).write()
        source = Path(folder, "src")
        stages = sorted(source.glob("sum_stage*.v"))
        files = [source / "sum.v", *stages, *source.glob("static/[ns]*.v")]
        text = "\n".join(path.read_text() for path in files)
    register = f"reg [{len(taps) * bits - 1}:0] stage0_inp;"
    assert register in text
    text = text.replace(register, register.replace("reg", "wire").replace(";", " = model_inp;"))
    return text.replace("stage0_inp <= model_inp;", ""), len(stages)


def _filter_text(taps, given, result, runs_free, name):
    text, latency = _sum_of_products(taps, given.width)
    shift = "line <= {line, x};"
    text += f"""
module {name} (input clk, input rst, input [{given.bits - 1}:0] s_axis_tdata, input s_axis_tvalid,
               output [{result.bits - 1}:0] m_axis_tdata, output m_axis_tvalid);
  reg [{given.width - 1}:0] x;
  reg [{(len(taps) - 1) * given.width - 1}:0] line;
  reg [{latency}:0] valid;
  wire signed [{result.width - 1}:0] y;
  always @(posedge clk) begin
    x <= s_axis_tdata;
    valid <= rst ? 0 : {{valid, s_axis_tvalid}};
    {shift if runs_free else f"if (rst) line <= 0; else if (valid[0]) {shift}"}
  end
  sum sum (.clk(clk), .model_inp({{line, x}}), .model_out(y));
  assign m_axis_tdata = y;
  assign m_axis_tvalid = valid[{latency}];
endmodule
"""
    return text


def check(core):
    """Raises unless its outputs on noise are the convolution, once its delay line has filled."""
    x = np.random.default_rng(0).integers(core.input.span.min, core.input.span.max, 200)
    steps = "".join(f"x = {sample}; #1 clk = 1; #1 clk = 0; rst = 0;\n" for sample in [0, *x])
    bench = f"""module bench;
      reg clk = 0, rst = 1; reg [{core.input.bits - 1}:0] x; wire valid;
      wire signed [{core.output.bits - 1}:0] y;
      core core (clk, rst, x, 1'b1, y, valid);
      always @(negedge clk) if (valid) $display("%d", y);
      initial begin {steps} end
    endmodule"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "all.v").write_text(core.verilog("core") + bench)
        subprocess.run(["iverilog", "-g2012", "-s", "bench", "all.v"], cwd=folder, check=True)
        words = subprocess.check_output(["vvp", "a.out"], cwd=folder, text=True).split()
    filled = slice(len(core.taps), len(words))
    assert [int(word) for word in words[filled]] == np.convolve(x, core.taps)[filled].tolist() != []
