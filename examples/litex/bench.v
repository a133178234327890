// The design drives itself, and needs only a clock.
`timescale 1ns / 1ps
module bench;
  reg clk = 0;
  demo demo (.clk(clk));
  initial repeat (100) #5 clk = !clk;
endmodule
