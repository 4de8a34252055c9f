"""Combining what the frames of a well measured, along depth."""
