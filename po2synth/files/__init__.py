"""Coefficient files in (`reader`) and out (`writer`).

A parser in `formats` finds a file's arrays: with `code` where a program declares them, and with
`runs` in any other text. `choosing` picks the taps' cells, and `text` turns them into numbers.
"""
