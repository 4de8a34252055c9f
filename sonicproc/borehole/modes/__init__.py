"""Guided modes: the solver, and curve models that look its answers up in tables."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sonicproc.borehole.modes.solver import dispersion, group_slowness, phase_slowness

__all__ = ["dispersion", "group_slowness", "phase_slowness"]


def __getattr__(name: str) -> Any:
    """The solver is loaded on first use, since most wells need only the tables."""
    if name not in __all__:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    from sonicproc.borehole.modes import solver

    return getattr(solver, name)
