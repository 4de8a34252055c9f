"""First breaks, and the slowness between them."""
