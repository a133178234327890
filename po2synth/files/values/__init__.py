"""What the readers pass around: options, cells and arrays, and the limits on them."""
