# `make simulate` needs Icarus Verilog. `po2synth build` can also measure the core: see its help.
simulate: cores
	iverilog -o bench.vvp bench.v microphone.v
	vvp bench.vvp

# po2synth.toml states the filter and the core. Only what has changed is built again.
cores:
	po2synth build

.PHONY: simulate cores
