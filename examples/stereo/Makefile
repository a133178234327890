# `make simulate` needs Icarus Verilog, and `make fit` needs Yosys and nextpnr.
YOSYS ?= yosys
NEXTPNR ?= nextpnr-ice40
SOURCES = top.v split.v merge.v

simulate: cores
	iverilog -o bench.vvp bench.v $(SOURCES)
	vvp bench.vvp

fit: cores
	$(YOSYS) -q -p 'synth_ice40 -top top -json top.json' $(SOURCES)
	$(NEXTPNR) -q --hx1k --package tq144 --freq 12 --json top.json --asc top.asc --log fit.log
	grep -E 'ICESTORM_(LC|RAM): +[0-9]+/' fit.log
	grep 'Max frequency' fit.log | tail -1

# po2synth.toml states the filter and both cores. Only what has changed is built again.
cores:
	po2synth build

.PHONY: simulate fit cores
