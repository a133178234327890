"""What the default method of `minimize` adds to the engine."""
