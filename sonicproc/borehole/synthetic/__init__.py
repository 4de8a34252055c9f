"""Simulated waveforms, and what a recorder does to them."""
