"""A top level with three pins, so that a core with more port bits than a device has pins fits it.

    serial_in -> [shift register] -> core -> [XOR into a shift register] -> serial_out

Every port of the core then starts or ends at a register, and no logic can be optimised away.
"""

from collections.abc import Sequence

from po2synth.hdl.spec.ports import Port

HARNESS = "harness"


def harness_verilog(module: str, ports: Sequence[Port]) -> str:
    """The harness, and a black box that stands for `module`. The first port is the clock."""
    clock, *others = ports
    widths = {"inputs": 0, "outputs": 0}
    connections = [f".{clock.name}(clk)"]
    for name, is_input, bits in others:
        bus = "inputs" if is_input else "outputs"
        connections.append(f".{name}({bus}[{widths[bus]} +: {bits}])")
        widths[bus] += bits
    declarations = (
        f"{'input' if is_input else 'output'} [{bits - 1}:0] {name}"
        for name, is_input, bits in ports
    )
    return f"""\
(* blackbox *)
module {module} ({", ".join(declarations)});
endmodule

module {HARNESS} (input clk, input serial_in, output serial_out);
  reg [{widths["inputs"] - 1}:0] inputs;
  wire [{widths["outputs"] - 1}:0] outputs;
  reg [{widths["outputs"] - 1}:0] folded;
  always @(posedge clk) begin
    inputs <= {{inputs, serial_in}};
    folded <= {{folded, 1'b0}} ^ outputs;
  end
  assign serial_out = folded[{widths["outputs"] - 1}];
  {module} {module} ({", ".join(connections)});
endmodule
"""
