"""A parser for each format. Each returns the arrays that a file holds."""
