"""The simulators that can step the bench."""
