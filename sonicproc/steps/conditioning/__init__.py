"""Steps that change waveforms before they are measured."""
