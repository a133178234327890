"""Descent in the variables and ascent in the multipliers, for any `Problem`. Needs only NumPy."""
