// A second-order sigma-delta modulator stands for the microphone, and hears 1 kHz at half scale.
`timescale 1ns / 1ps
module bench;
  localparam real TURN = 6.283185307179586;
  localparam SETTLED = 24, MEASURED = 96;  // two whole cycles of the tone

  reg clk = 0, rst = 1, pdm = 0, pdm_valid = 0;
  wire signed [15:0] sample;
  wire sample_valid;

  microphone microphone (
    .clk(clk), .rst(rst),
    .s_axis_tdata({7'd0, pdm}), .s_axis_tvalid(pdm_valid),
    .m_axis_tdata(sample), .m_axis_tvalid(sample_valid)
  );

  always #40.69 clk = !clk;

  integer clocks = 0;
  real first = 0, second = 0, fed_back;
  always @(posedge clk) begin
    rst <= 0;
    clocks <= clocks + 1;
    pdm_valid <= clocks % 4 == 1;
    if (clocks % 4 == 1) begin
      fed_back = pdm ? 1 : -1;
      first = first + 0.5 * $sin(TURN * (clocks / 4) / 3072) - fed_back;
      second = second + first - fed_back;
      pdm <= second >= 0;
    end
    if (clocks > 512 * (SETTLED + MEASURED)) $fatal(1, "Too few samples came back.");
  end

  // Whatever is not the tone is noise.
  integer received = 0;
  real in_phase = 0, quadrature = 0, power = 0, tone;
  always @(posedge clk)
    if (sample_valid) begin
      if (received >= SETTLED) begin
        in_phase = in_phase + sample * $cos(TURN * received / 48) / MEASURED;
        quadrature = quadrature + sample * $sin(TURN * received / 48) / MEASURED;
        power = power + 1.0 * sample * sample / MEASURED;
      end
      received = received + 1;
      if (received == SETTLED + MEASURED) begin
        tone = 2 * (in_phase ** 2 + quadrature ** 2);
        $display("Amplitude %.0f, SNR %.1f dB", $sqrt(2 * tone), 10 * $log10(tone / (power - tone)));
        $finish;
      end
    end
endmodule
