"""The flexural fit, set up for one firing."""

from dataclasses import dataclass

import numpy as np

from sonicproc.methods.conditioning.spectrum import dominant_frequency
from sonicproc.methods.guided.fit import fit_flexural
from sonicproc.methods.guided.prior import Prior
from sonicproc.methods.guided.scan import Trials, plan_trials
from sonicproc.methods.guided.spectra import Band, whiten
from sonicproc.model import Array, Block

_USUAL_FREQUENCY = 3000.0  # Hz, of a wireline dipole; it serves where the frames sampled are blank


@dataclass(frozen=True)
class Flexural:
    band: Band
    trials: Trials

    @classmethod
    def of(cls, sample: Block) -> "Flexural":
        """For frames like `sample`, around their dominant frequency."""
        geometry = sample.geometry
        dominant = dominant_frequency(sample.waveforms, geometry.sample_interval) or _USUAL_FREQUENCY
        band = Band.around(dominant, geometry, sample.waveforms.shape[2])
        return cls(band, plan_trials(band))

    def measure(self, block: Block, prior: Prior) -> tuple[dict[str, Array], Array]:
        """What `fit_flexural` returns, with the share of each candidate's samples that are `clipped`."""
        count = np.zeros(len(block.rows))
        if block.clipped is not None:
            count = (block.clipped & block.live[..., None]).sum(axis=(1, 2)) / np.maximum(
                block.live.sum(axis=1), 1
            )
        spectra = whiten(block.waveforms, block.live, self.band, count > 0)
        found, semblance = fit_flexural(spectra, block.gain, self.band, self.trials, prior)
        found["clipped"] = np.float32(count[:, None] * block.geometry.sample_interval) / found["duration"]
        return found, semblance
