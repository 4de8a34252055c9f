"""The flexural fit, set up for one firing of one well."""

from typing import Any

import numpy as np

from sonicproc.methods.conditioning.spectrum import dominant_frequency
from sonicproc.methods.guided.fit import fit_flexural
from sonicproc.methods.guided.prior import Prior
from sonicproc.methods.guided.scan import plan_trials
from sonicproc.methods.guided.spectra import Band, whiten
from sonicproc.model import Array, Block
from sonicproc.steps.base import Axis, Context, Measurements
from sonicproc.steps.hole import HoleParameters
from sonicproc.steps.picks import Picks
from sonicproc.steps.stc.dipole_prior import flexural_prior
from sonicproc.units import US_PER_FT

_USUAL_FREQUENCY = 3000.0  # Hz, where the frames sampled are blank


class FlexuralScan:
    def __init__(
        self,
        parameters: HoleParameters,
        context: Context,
        sample: Block,
        compressional: Picks,
        stoneley: Picks,
        bounds: Array,
    ) -> None:
        geometry = sample.geometry
        dominant = dominant_frequency(sample.waveforms, geometry.sample_interval) or _USUAL_FREQUENCY
        self.band = Band.around(dominant, geometry, sample.waveforms.shape[2])
        self.trials = plan_trials(self.band)
        self.prior = flexural_prior(
            parameters,
            context,
            compressional,
            stoneley,
            bounds,
            sample.rows,
            lambda prior: self._fit(sample, prior)[0],
        )
        used = self.band.frequencies[self.band.octaves > 0]
        context.record("dipole_band", f"{used[0]:.0f}Hz to {used[-1]:.0f}Hz", "Chosen from the data")
        axis = Axis("slowness", self.trials.shear / US_PER_FT, "us/ft")
        self._save_projection = context.array(
            "dipole_projection", "", "Dispersive semblance at each shear slowness", axis
        )

    def save_projection(self, block: Block, semblance: Array) -> None:
        self._save_projection(block.rows, np.where(block.live.sum(axis=1)[:, None] < 2, np.nan, semblance))

    def measure(self, block: Block) -> tuple[Measurements, Array]:
        """The candidates of `fit_flexural` with each one's `clipped` share, and the dispersive semblance."""
        found, semblance = self._fit(block, self.prior[block.rows])
        found["clipped"] = np.zeros_like(found["time"])
        if block.clipped is not None:
            count = (block.clipped & block.live[..., None]).sum(axis=(1, 2)) / np.maximum(
                block.live.sum(axis=1), 1
            )
            found["clipped"][:] = count[:, None] * block.geometry.sample_interval / found["duration"]
        return found, semblance

    def _fit(self, block: Block, prior: Prior) -> tuple[Measurements, Array]:
        clipped: Any = (
            np.zeros(len(block.rows), bool) if block.clipped is None else block.clipped.any(axis=(1, 2))
        )
        spectra = whiten(block.waveforms, block.live, self.band, clipped)
        return fit_flexural(spectra, block.gain, self.band, self.trials, prior)
