"""Finds arrays in source code, by rules on tokens that serve every language. Nothing is run.

From the bottom up: `languages` and `tokens` make a tree of tokens, and `statements` finds the
assignments in it, with the `arms` that they stand in. `declarations` reads a type, `constants` one
value, and `lists` the inside of brackets. `literals` and `gathering` find the arrays that are
written in brackets or a value at a time, and `program` weighs them against the formulas.
"""
