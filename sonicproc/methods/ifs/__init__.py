"""Delays between neighbouring receivers, from instantaneous phase and from first breaks."""
