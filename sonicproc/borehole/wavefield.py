"""One noise-free frame in one rock, by the quickest method that can give it."""

from functools import lru_cache

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.synthetic import wavenumber
from sonicproc.borehole.synthetic.earth.profile import Earth
from sonicproc.borehole.synthetic.earth.shot import shot
from sonicproc.model import AZIMUTHAL_ORDER, Array, Geometry, Source

__all__ = ["waveforms"]


@lru_cache(maxsize=512)
def waveforms(
    medium: Medium,
    source: Source,
    geometry: Geometry,
    samples: int,
    frequency: float,
    isolator_q: float | None = None,
) -> Array:
    """Read-only (receivers, samples) from a Ricker source that peaks at `frequency` (Hz).

    They are exact where `wavenumber.solves` the medium, and otherwise from finite differences.
    `isolator_q` is the tool's Q between source and receivers, where it is not the usual one.
    """
    if wavenumber.solves(medium, source):
        return wavenumber.waveforms(medium, source, geometry, samples, frequency)
    traces = shot(Earth.uniform(medium, isolator_q), 0, AZIMUTHAL_ORDER[source], geometry, samples, frequency)
    traces.flags.writeable = False
    return traces
