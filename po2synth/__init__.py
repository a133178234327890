"""From a filter requirement to verified, multiplier-free Verilog."""
