"""FIR design from a specification.

designer.py     turns the options into a `Goal`, and the result into a `Design`
selection.py    chooses among one filter, a long filter (long/) and a cascade (cascade/)
single.py       chooses the lengths and zero-tap patterns to search, by linear programs
relax.py        the real-valued filters of one length that meet the goal: a `Polytope`
space.py        the integer filters in a polytope, at one gain, for the beam search
tournament.py   which of those spaces get how wide a beam
"""
