"""Structures: each says what is added to what, and leaves clocks and widths to the passes."""
