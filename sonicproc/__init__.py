"""Slowness, attenuation and QC logs from borehole array-sonic waveforms."""
