"""Coefficient files in and out.

`reader` tells a file's format, whose parser returns `arrays.Array`s. Then `variables` chooses the
array, `columns` its row or column, and `numerals` turns the cells into numbers. `export` writes.
"""
