"""The general rule for any text: taps are a run of numbers, each in the same surroundings.

`scanning` finds the runs, and `judging` says whether each may be a filter. Nothing is evaluated.
"""
