"""An elaborated design as text: Verilog and VHDL."""
