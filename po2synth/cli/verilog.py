"""`po2synth verilog`: a filter or bank as one Verilog module."""

from po2synth.cli.shared.hdl_files import writing_command

command = writing_command("Verilog")
