"""The rules that a core is held to, whatever simulates it."""
