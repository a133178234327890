"""Coefficient files in (`reader`) and out (`writer`).

A parser in `formats` finds a file's arrays, `choosing` picks the cells that are the taps, and
`text` turns them into numbers. All of them speak in `values`.
"""
