"""Reading wells and writing results."""
