"""Filters too long for the beam search. No step takes more than the square of the length."""
