"""The one description of the circuit, in Amaranth."""
