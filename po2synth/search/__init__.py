"""The search for integer coefficients that the designers share.

A designer first solves its problem with real coefficients, and describes the neighbourhood of that
solution as a quadratic `Model`. The rest is here:

    beam.py       fixes one coefficient after another, keeping the best partial designs
    level.py      one such step, compiled; nodes.py and least_distance.py score each partial design
    prices.py     what the hardware of a finished or a partial design costs
    race.py       runs narrow beams in many spaces, and wider ones in the best of them
    refine.py     polishes the results by the discrete Lagrangian method (DLM)
    space.py      what all this needs from a designer: a `Space` of designs of one length and word
"""
