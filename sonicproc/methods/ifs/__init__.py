"""Instantaneous frequency and slowness between neighbouring receivers."""
