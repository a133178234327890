"""What a sweep found, as values, tables and a plot."""
