// Stereo audio at 48 kHz on a 12 MHz clock, split into two bands and joined again.
// Left and right take turns, left first. Whatever works on the bands goes between the banks.
`timescale 1ns / 1ps
module top (
  input  wire clk, rst,
  input  wire [15:0] in_sample,
  input  wire in_valid,
  output wire in_ready,
  output wire [15:0] out_sample,
  output wire out_valid,
  input  wire out_ready
);
  wire [47:0] bands;
  wire bands_valid, bands_ready;

  split split (
    .clk(clk), .rst(rst),
    .s_axis_tdata(in_sample), .s_axis_tvalid(in_valid), .s_axis_tready(in_ready),
    .m_axis_tdata(bands), .m_axis_tvalid(bands_valid), .m_axis_tready(bands_ready)
  );

  merge merge (
    .clk(clk), .rst(rst),
    .s_axis_tdata(bands), .s_axis_tvalid(bands_valid), .s_axis_tready(bands_ready),
    .m_axis_tdata(out_sample), .m_axis_tvalid(out_valid), .m_axis_tready(out_ready)
  );
endmodule
