"""From bytes to text, lines to cells, and cells to numbers."""
