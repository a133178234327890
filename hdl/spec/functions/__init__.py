"""What a core computes, as one value: a FIR chain, or a two-band bank with its tree."""
