"""Simulation against the bit-exact model."""
