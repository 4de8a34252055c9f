"""Writing results, arrays and waveforms."""
