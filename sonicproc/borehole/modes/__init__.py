"""Guided modes: the solver, and a table of the flexural wave's curves."""

from sonicproc.borehole.modes.solver import dispersion, group_slowness, phase_slowness

__all__ = ["dispersion", "group_slowness", "phase_slowness"]
