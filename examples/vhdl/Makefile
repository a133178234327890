# `make` generates the filter, and simulates it with GHDL.
GHDL_FLAGS = --std=08 -Werror

simulate: decimator.vhd bench.vhd
	ghdl -a $(GHDL_FLAGS) $^
	ghdl --elab-run $(GHDL_FLAGS) bench

decimator.vhd: taps.txt Makefile
	po2synth vhdl $< -o $@ --decimate 2 --output-width 16 --tlast --reset-polarity low

.PHONY: simulate
