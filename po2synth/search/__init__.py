"""The beam search that the QMF and FIR designers share."""
