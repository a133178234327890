"""Designs a filter as a cascade of stages, whose taps are ever further apart."""
