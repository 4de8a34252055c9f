"""Semblance panels, and the unnamed arrivals on them."""
