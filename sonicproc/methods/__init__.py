"""The signal processing: pure functions on arrays in SI units."""
