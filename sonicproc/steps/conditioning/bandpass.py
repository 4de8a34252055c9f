"""The band-pass step."""

from dataclasses import replace

from pydantic import Field

from sonicproc.errors import UsageError
from sonicproc.model import Block, Firing, Geometry
from sonicproc.parameters import Frequency, Range
from sonicproc.steps.base import Conditioner, ConditionerParameters, Prepared, Transform
from sonicproc.units import US_PER_FT

# Around the dominant frequency. A broad pulse has under 1% of its energy outside these.
_BELOW, _ABOVE = 1 / 8, 3.0
_HIGHEST_CORNER = 0.9  # of the Nyquist frequency
_FASTEST_ROCK = 35 * US_PER_FT


class BandpassParameters(ConditionerParameters):
    """Fourth-order Butterworth band-pass, which also removes road noise."""

    band: Range[Frequency] | None = Field(
        None, description="Corners, as in 5kHz:20kHz [an eighth to three times the dominant frequency]."
    )
    zero_phase: bool = Field(
        False, description="Filter both ways. This can smear a strong wave over the P wave."
    )


def band_filter(
    low: float | None, high: float | None, geometry: Geometry, zero_phase: bool = False
) -> Transform:
    """A band-pass between `low` and `high` (Hz). A corner too near the Nyquist frequency is left out."""
    from sonicproc.methods.conditioning.filters import apply_filter, butterworth

    dt = geometry.sample_interval
    sections = butterworth(low, high if high and high < _HIGHEST_CORNER * geometry.nyquist else None, dt)
    quiet = max(int((_FASTEST_ROCK * geometry.offsets[0] - geometry.start_time) / dt), 0)
    return lambda block: replace(block, waveforms=apply_filter(block.waveforms, sections, quiet, zero_phase))


def _prepare(parameters: BandpassParameters, firing: Firing, sample: Block) -> Prepared:
    from sonicproc.methods.conditioning.spectrum import typical_spectrum

    geometry = sample.geometry
    if parameters.band:
        low, high = parameters.band
        if high > geometry.nyquist:
            raise UsageError(
                f"the band reaches {high:g} Hz, above the Nyquist frequency of firing '{firing.name}' "
                f"({geometry.nyquist:g} Hz). Lower it, or give the bandpass step a 'firing'."
            )
        return Prepared(band_filter(low, high, geometry, parameters.zero_phase), {})
    spectrum = typical_spectrum(sample.waveforms, geometry.sample_interval)
    if spectrum is None:
        return Prepared(lambda block: block, {"band": "none (the frames sampled are blank)"})
    dominant = spectrum.dominant
    low = rounded(max(_BELOW * dominant, spectrum.road_noise_edge(dominant / 2)))
    high = rounded(min(_ABOVE * dominant, geometry.nyquist))
    return Prepared(
        band_filter(low, high, geometry, parameters.zero_phase), {"band": f"{low:g}Hz to {high:g}Hz"}
    )


def rounded(frequency: float) -> float:
    """Three digits, so that the header states an automatic corner exactly."""
    return float(f"{frequency:.3g}")


BANDPASS = Conditioner(BandpassParameters, _prepare)
