"""Cleaning waveforms before they are measured."""
