"""Coefficient files, in and out."""
