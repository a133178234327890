"""The parts of mutation.py, which the tests share."""
