"""What a QMF prototype must meet, and how it is measured."""
