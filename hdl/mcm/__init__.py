"""Multiple constant multiplication."""
