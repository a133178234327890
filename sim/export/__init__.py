"""Testbenches for simulators that po2synth does not run."""
