"""A guided wave's attenuation by frequency: the points of Prony's method or the EPRT that lie on its curve.

The curve is known from the picks, so it settles both the name of a track and its alias.
"""

from typing import Literal, NamedTuple

import numpy as np

from sonicproc.borehole.relations import FASTEST_P
from sonicproc.methods.dispersion.energy import Window, find_window
from sonicproc.methods.dispersion.eprt import BROAD_WAVELET, NARROW_WAVELET, EprtOptions, eprt_tracks
from sonicproc.methods.dispersion.morlet import scale_frequencies
from sonicproc.methods.dispersion.prony import PronyOptions, prony_tracks
from sonicproc.methods.dispersion.tracks import (
    LEAST_RECEIVERS,
    Tracks,
    beyond_chance,
    lattice_spacing,
    receiver_patterns,
)
from sonicproc.model import Array, Block, Source
from sonicproc.units import US_PER_FT

# Of a firing's dominant frequency. A monopole has its tube wave alone well under its head waves.
_BANDS = {"monopole": (0.14, 0.5), "stoneley": (0.3, 1.6), "dipole": (0.4, 1.7), "quadrupole": (0.5, 1.5)}
_POINTS, _TUBE_POINTS = 16, 10
_SAME_WAVE = 0.06  # of the wavenumber: what errors in shear, mud and hole put between a mode and its model
_SLOWEST_GROUP = 900 * US_PER_FT  # the Airy phase of soft sediment
_RANGE = 1e-3  # in power, below a frame's strongest frequency


class Follower(NamedTuple):
    """How one firing's guided wave is measured."""

    method: Literal["prony", "eprt"]
    frequencies: Array
    is_tube: bool

    @classmethod
    def of(
        cls, method: Literal["prony", "eprt"], source: Source, dominant: float, nyquist: float
    ) -> "Follower":
        """For a firing of that `dominant` frequency (Hz)."""
        low, high = (share * dominant for share in _BANDS[source])
        is_tube, ends = source in ("monopole", "stoneley"), (min(low, nyquist / 4), min(high, 0.9 * nyquist))
        return cls(method, np.linspace(*ends, _TUBE_POINTS if is_tube else _POINTS), is_tube)

    def attenuation(self, block: Block, wavenumber: Array) -> tuple[Array, Array]:
        """Np/m and its one sigma, near the (frames, frequencies) `wavenumber`; NaN where no wave is."""
        geometry, offsets = block.geometry, np.array(block.geometry.offsets)
        waveforms = block.waveforms / np.where(block.live, block.gain, np.inf)[..., None]
        window = find_window(waveforms, block.live, geometry, 1 / self.frequencies.mean())
        places, spacing = np.zeros((2, len(waveforms)))
        for pattern, rows in receiver_patterns(block.live):
            places[rows], spacing[rows] = len(np.unique(offsets[pattern])), lattice_spacing(offsets[pattern])
        live = block.live & (np.isfinite(window.start) & (places >= LEAST_RECEIVERS))[:, None]
        frames, tracks = self._tracks(block, waveforms * live[..., None], live, window)
        tracks = beyond_chance(tracks, places[frames])

        turns = (tracks.wavenumber - wavenumber[frames]) * spacing[frames, None] / (2 * np.pi)
        alias = 2 * np.pi * np.rint(turns) / np.where(spacing > 0, spacing, np.inf)[frames, None]
        on_curve = np.abs((tracks.wavenumber - alias) / wavenumber[frames] - 1) < _SAME_WAVE
        # The record's end cuts more from the far receivers, which would pass for loss.
        far_time = tracks.time * offsets[-1] / geometry.centre + 1 / self.frequencies
        on_curve &= far_time < geometry.times(waveforms.shape[2])[-1]
        found = np.full((2, *wavenumber.shape), np.nan)
        strongest = np.zeros(wavenumber.shape)
        np.maximum.at(strongest, frames, np.where(on_curve, tracks.amplitude, 0))
        track, column = np.nonzero(on_curve & (tracks.amplitude >= strongest[frames]))
        found[:, frames[track], column] = tracks.attenuation[track, column], tracks.error[track, column]
        return found[0], found[1]

    def _tracks(self, block: Block, waveforms: Array, live: Array, window: Window) -> tuple[Array, Tracks]:
        geometry, at = block.geometry, self.frequencies
        if self.method == "prony":
            window = Window(np.nan_to_num(window.start), np.nan_to_num(window.end), window.moveout)
            faded = window.applied(waveforms, geometry, taper=1 / at.mean())
            return prony_tracks(faded, live, geometry, at, PronyOptions(floor=_RANGE))
        omega0 = BROAD_WAVELET if self.is_tube else NARROW_WAVELET
        centres = scale_frequencies(at[0] * (1 - 1 / omega0), at[-1], omega0)
        options = EprtOptions(centres, (FASTEST_P, _SLOWEST_GROUP), omega0, floor=_RANGE, modes=2)
        return eprt_tracks(waveforms, live, geometry, at, options)
