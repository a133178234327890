"""Timing closure: an estimate of the clock rate, and the pipelining that meets a given one."""
