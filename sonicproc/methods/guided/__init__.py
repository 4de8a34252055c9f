"""Shear slowness from the flexural wave: scan along modelled curves, isolate the wave, fit the model."""
