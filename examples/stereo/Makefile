# `make simulate` needs Icarus Verilog, and `make fit` needs Yosys and nextpnr.
YOSYS ?= yosys
NEXTPNR ?= nextpnr-ice40
STEREO = --channels 2 --clock 12MHz --rounding faithful
SOURCES = top.v split.v merge.v

simulate: bench.v $(SOURCES)
	iverilog -o bench.vvp $^
	vvp bench.vvp

fit: $(SOURCES)
	$(YOSYS) -q -p 'synth_ice40 -top top -json top.json' $^
	$(NEXTPNR) -q --hx1k --package tq144 --freq 12 --json top.json --asc top.asc --log fit.log
	grep -E 'ICESTORM_(LC|RAM): +[0-9]+/' fit.log
	grep 'Max frequency' fit.log | tail -1

32e.json:
	po2synth design 32e --bits 3 --minimize adders -o $@

# The bands keep two bits below the input's last, and have one of headroom.
split.v: 32e.json
	po2synth verilog $< -o $@ --block analysis $(STEREO) --sample-rate 48kHz \
	  --gain 4 --output-width 19

merge.v: 32e.json
	po2synth verilog $< -o $@ --block synthesis $(STEREO) --sample-rate 24kHz \
	  --input-width 19 --gain 0.25 --output-width 16

.PHONY: simulate fit
