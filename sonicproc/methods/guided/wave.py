"""The dispersive fit, set up for one firing."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sonicproc.methods.conditioning.spectrum import dominant_frequency
from sonicproc.methods.guided.fit import fit_wave
from sonicproc.methods.guided.prior import Prior
from sonicproc.methods.guided.scan import Trials, plan_trials
from sonicproc.methods.guided.spectra import Band, whiten
from sonicproc.model import Array, Block

ShearMode = Literal["flexural", "quadrupole"]
_ORDERS = {"flexural": 1, "quadrupole": 2}
_USUAL_FREQUENCY = 3000.0  # Hz, of a wireline dipole; it serves where the frames sampled are blank


@dataclass(frozen=True)
class GuidedWave:
    mode: ShearMode
    band: Band
    trials: Trials

    @classmethod
    def of(cls, mode: ShearMode, sample: Block) -> "GuidedWave":
        """For frames like `sample`, around their dominant frequency."""
        geometry = sample.geometry
        dominant = dominant_frequency(sample.waveforms, geometry.sample_interval) or _USUAL_FREQUENCY
        band = Band.around(dominant, geometry, sample.waveforms.shape[2])
        return cls(mode, band, plan_trials(band))

    def whitened(self, block: Block) -> Array:
        """(frames, receivers, frequencies), with nothing for a receiver that is not live."""
        spectra = whiten(block.waveforms, block.live, self.band, np.zeros(len(block.rows), bool))
        whitened: Array = spectra.whitened * block.live[..., None]
        return whitened

    def measure(self, block: Block, prior: Prior) -> tuple[dict[str, Array], Array]:
        """What `fit_wave` returns, with the share of each candidate's samples that are `clipped`."""
        count = np.zeros(len(block.rows))
        if block.clipped is not None:
            count = (block.clipped & block.live[..., None]).sum(axis=(1, 2)) / np.maximum(
                block.live.sum(axis=1), 1
            )
        spectra = whiten(block.waveforms, block.live, self.band, count > 0)
        found, semblance = fit_wave(spectra, block.gain, self.band, self.trials, prior, _ORDERS[self.mode])
        found["clipped"] = np.float32(count[:, None] * block.geometry.sample_interval) / found["duration"]
        return found, semblance
