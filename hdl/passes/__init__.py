"""Passes: each turns a section into an equal one, or a provably close one."""
