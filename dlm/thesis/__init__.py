"""The method of the thesis's chapters 4 and 6, for `minimize(method="thesis")`."""
