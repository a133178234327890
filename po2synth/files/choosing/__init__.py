"""Which of a file's arrays, rows and columns are the taps, and which their scale."""
