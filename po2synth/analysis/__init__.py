"""What any taps are and cost, and those facts as rows of text."""
