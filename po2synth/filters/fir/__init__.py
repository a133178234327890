"""What a FIR filter must meet, and how it is measured."""
