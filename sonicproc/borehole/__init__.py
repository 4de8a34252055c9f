"""Wave physics of a fluid-filled hole: modes and synthetic waveforms."""
