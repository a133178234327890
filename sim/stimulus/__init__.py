"""What is sent to a core, and what must come back."""
