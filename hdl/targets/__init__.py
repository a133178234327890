"""What a core is built for: one file for each family of chips, listed in catalog.py."""
