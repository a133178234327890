"""The discrete Lagrangian method."""
