// Prints the filter's answer to a step from 0 to 200.
`timescale 1ns / 1ps
module bench;
  reg clk = 0, rst_n = 0;
  wire signed [15:0] smoothed;
  wire valid;

  lowpass lowpass (
    .clk(clk), .rst_n(rst_n),
    .s_axis_tdata(8'd200), .s_axis_tvalid(rst_n),
    .m_axis_tdata(smoothed), .m_axis_tvalid(valid)
  );

  always #5 clk = !clk;

  integer outputs = 0;
  always @(posedge clk) begin
    rst_n <= 1;
    if (valid) begin
      $display("y[%0d] = %0d", outputs, smoothed);
      outputs <= outputs + 1;
      if (outputs == 7) $finish;
    end
  end
endmodule
