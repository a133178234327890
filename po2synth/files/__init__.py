"""Coefficient files in (`reader`) and out (`writer`).

A parser in `formats` finds a file's arrays, with `code` where the file is a program. `choosing`
picks the cells that are the taps, and `text` turns them into numbers. All speak in `values`.
"""
