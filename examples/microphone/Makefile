# A PDM microphone at 3.072 MHz to 16-bit samples at 48 kHz, on a 12.288 MHz clock.
# `make simulate` needs Icarus Verilog, and `make fit` needs Yosys and nextpnr.
CORE = --decimate 64 --input-format pdm --output-width 16 --rounding faithful \
  --sample-rate 3.072MHz --clock 12.288MHz

simulate: bench.v microphone.v
	iverilog -o bench.vvp $^
	vvp bench.vvp

fit: microphone.json
	po2synth synth $< $(CORE) --no-ready --seeds 1

microphone.json:
	po2synth fir --passband 0 20k --ripple-db 0.1 --stopband 28k 1.536M --attenuation 80 \
	  --stages auto --minimize cells --effort 0.1 $(CORE) -o $@

microphone.v: microphone.json
	po2synth verilog $< $(CORE) --no-ready -o $@

.PHONY: simulate fit
