"""Borehole compensation: parting the rock's slowness from the time that a wave spends in the mud."""
