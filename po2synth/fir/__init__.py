"""Linear-phase FIR design from a specification."""
