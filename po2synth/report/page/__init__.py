"""The HTML page for a design review."""
