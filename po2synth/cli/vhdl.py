"""`po2synth vhdl`: a filter or bank as one VHDL entity."""

from po2synth.cli.shared.hdl_files import writing_command

command = writing_command("VHDL")
