
// Models of the Xilinx primitives that the core uses, so that it simulates with no vendor library.
module LUT6_2 #(parameter [63:0] INIT = 64'd0) (
  input wire I0, I1, I2, I3, I4, I5, output wire O5, O6
);
  assign O5 = INIT[{1'b0, I4, I3, I2, I1, I0}];
  assign O6 = INIT[{I5, I4, I3, I2, I1, I0}];
endmodule

module CARRY4 (input wire CI, CYINIT, input wire [3:0] DI, S, output wire [3:0] O, CO);
  wire into0 = CI | CYINIT;
  wire into1 = S[0] ? into0 : DI[0];
  wire into2 = S[1] ? into1 : DI[1];
  wire into3 = S[2] ? into2 : DI[2];
  assign CO = {S[3] ? into3 : DI[3], into3, into2, into1};
  assign O = S ^ {into3, into2, into1, into0};
endmodule
