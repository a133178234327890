"""What is asked of a core: each option once, with its default, check and help."""
