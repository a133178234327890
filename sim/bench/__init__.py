"""The testbench, whatever simulates it.

scenario -> plan -> driver, in a simulator -> trace -> checker -> report
"""
