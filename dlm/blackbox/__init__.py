"""The user's variables and functions, presented to the engine."""
