"""Chapters 4 and 6 of the thesis, as printed and in our variant: `minimize(method="thesis")`."""
