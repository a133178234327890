// Plays 1 kHz on the left and 15 kHz on the right in real time, and measures what comes back.
`timescale 1ns / 1ps
module bench;
  localparam CLOCKS_PER_SAMPLE = 125;  // 12 MHz over two channels of 48 kHz
  localparam DELAY = 30, SETTLED = 64, FRAMES = 160;

  function signed [15:0] tone(input integer frame, input right);
    tone = $rtoi(30000 * $sin(6.283185307179586 * (right ? 15 : 1) * frame / 48));
  endfunction

  reg clk = 0, rst = 1, in_valid = 0;
  reg [15:0] in_sample = 0;
  wire signed [15:0] out_sample;
  wire in_ready, out_valid;

  top top (clk, rst, in_sample, in_valid, in_ready, out_sample, out_valid, 1'b1);

  always #41.667 clk = !clk;

  // A converter cannot wait: each sample must be gone before the next is due.
  integer clocks = 0, sent = 0;
  always @(posedge clk) begin
    rst <= 0;
    clocks <= clocks + 1;
    if (in_ready) in_valid <= 0;
    if (clocks % CLOCKS_PER_SAMPLE == 1) begin
      if (in_valid && !in_ready) $fatal(1, "Sample %0d was not taken in time.", sent - 1);
      if (sent > 4 * FRAMES) $fatal(1, "Too few samples came back.");
      in_sample <= tone(sent / 2, sent % 2);
      in_valid <= 1;
      sent <= sent + 1;
    end
  end

  integer received = 0;
  real wanted, power [0:1], error [0:1];
  always @(posedge clk)
    if (out_valid) begin
      if (received / 2 >= SETTLED) begin
        wanted = tone(received / 2 - DELAY, received % 2);
        power[received % 2] = power[received % 2] + wanted ** 2;
        error[received % 2] = error[received % 2] + (out_sample - wanted) ** 2;
      end
      received = received + 1;
      if (received == 2 * FRAMES) begin
        $display("Left: SNR %.1f dB", 10 * $log10(power[0] / error[0]));
        $display("Right: SNR %.1f dB", 10 * $log10(power[1] / error[1]));
        $finish;
      end
    end
endmodule
