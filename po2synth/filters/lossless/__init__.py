"""A lossless bank as a value: its steps, its two filters and what they must meet."""
