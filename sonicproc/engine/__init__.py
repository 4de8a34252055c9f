"""Runs a chain over a well, and wells over workers."""
