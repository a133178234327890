"""Reads the header of a core that a user keeps, and compares it with the core that is asked for."""
