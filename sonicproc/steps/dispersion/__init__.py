"""What the `prony` and `eprt` steps share."""
