"""Multiple constant multiplication (MCM): one graph of shifts and adds for a set of constants.

For 43 and 171, four adders do:

    5 = 4 + 1      11 = 2*5 + 1      43 = 32 + 11      171 = 32*5 + 11

Shifts and signs are free, so only the odd part of each constant needs building. The files use
these words:

fundamental   An odd multiple of the input that the graph builds: 5, 11, 43 and 171.
target        A fundamental that a constant asks for: 43 and 171.
helper        Any other fundamental: 5 and 11. The search looks for the fewest helpers.
successor     A value that one more adder could make from the fundamentals built so far.
depth         The most adders on a path from the input.
term          A signed power of two in a value's canonical signed digit (CSD) form.
work          Search effort, counted in table look-ups so that every machine finds the same graph.

`optimiser.py` is the entry point, and docs/adder-graphs.md lists the steps.
"""

from po2synth.hdl.mcm.optimiser import Effort, count_adders, find_adder_graph

__all__ = ["Effort", "count_adders", "find_adder_graph"]
