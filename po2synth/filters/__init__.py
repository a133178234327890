"""A design, its requirement and its cost, as values. Nothing here searches or reads a file."""
