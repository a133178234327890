// y = a +- b +- c, with one LUT for each bit. A LUT's O5 is the majority of the three inputs. Its O6
// is their parity with the O5 of the bit below, and the carry chain adds up the two.
module @ADDER@ #(
  parameter WIDTH = 8,
  parameter [0:0] SUBTRACT_B = 1'b0,
  parameter [0:0] SUBTRACT_C = 1'b0
) (
  input  wire [WIDTH-1:0] a,
  input  wire [WIDTH-1:0] b,
  input  wire [WIDTH-1:0] c,
  output wire [WIDTH-1:0] y
);
  localparam SLICES = (WIDTH + 3) / 4;
  // The truth tables of the LUT's inputs. Subtracting is inverting, and adding 1 at the lowest bit.
  localparam [31:0] A = 32'haaaaaaaa;
  localparam [31:0] B = 32'hcccccccc ^ {32{SUBTRACT_B}};
  localparam [31:0] C = 32'hf0f0f0f0 ^ {32{SUBTRACT_C}};
  localparam [31:0] BELOW = 32'hff00ff00;

  wire [4*SLICES:0] majority /* verilator split_var */;
  wire [4*SLICES:0] carry /* verilator split_var */;
  wire [4*SLICES-1:0] parity, total;
  assign majority[0] = SUBTRACT_B;
  assign carry[0] = 1'b0;
  assign y = total[WIDTH-1:0];

  genvar i;
  generate
    for (i = 0; i < 4 * SLICES; i = i + 1) begin : each_bit
      if (i < WIDTH) begin : used
        LUT6_2 #(.INIT({A ^ B ^ C ^ BELOW, A & B | A & C | B & C})) lut (
          .I0(a[i]), .I1(b[i]), .I2(c[i]), .I3(majority[i]), .I4(1'b0), .I5(1'b1),
          .O5(majority[i+1]), .O6(parity[i])
        );
      end else begin : spare
        assign {majority[i+1], parity[i]} = 2'b00;
      end
    end
    for (i = 0; i < 4 * SLICES; i = i + 4) begin : each_slice
      CARRY4 chain (
        .CI(carry[i]), .CYINIT(i == 0 && SUBTRACT_C), .DI(majority[i+:4]), .S(parity[i+:4]),
        .O(total[i+:4]), .CO(carry[i+1+:4])
      );
    end
  endgenerate
endmodule
