"""Dispersion curves as tables, so that a fit costs look-ups and no solving."""
