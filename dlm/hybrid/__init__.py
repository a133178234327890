"""What the default method of `minimize` adds to the engine.

A *start* is one search from one initial point. A *tactic* pairs a way to choose that point
(`starts.py`, `population.py`) with a way to descend from it (`descents.py`), and `search.py` shares
the work among the tactics. The *local step* optimises the real variables with the discrete ones
held still. A discrete variable moves by *places*: positions in the list of its allowed values.
"""
