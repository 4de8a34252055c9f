"""The band-pass step."""

from pydantic import Field

from sonicproc.errors import UsageError
from sonicproc.model import Block, Firing
from sonicproc.parameters import Frequency, Range
from sonicproc.steps.base import Conditioner, ConditionerParameters, Prepared


class BandpassParameters(ConditionerParameters):
    """Fourth-order Butterworth band-pass, which also removes road noise."""

    band: Range[Frequency] | None = Field(
        None, description="Corners, as in 5kHz:20kHz [an eighth to three times the dominant frequency]."
    )
    zero_phase: bool = Field(
        False, description="Filter both ways. This can smear a strong wave over the P wave."
    )


def _prepare(parameters: BandpassParameters, firing: Firing, sample: Block) -> Prepared:
    from sonicproc.methods.conditioning.blocks import band_filter, rounded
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
    low, high = map(rounded, spectrum.pass_band(geometry.nyquist))
    return Prepared(
        band_filter(low, high, geometry, parameters.zero_phase), {"band": f"{low:g}Hz to {high:g}Hz"}
    )


BANDPASS = Conditioner(BandpassParameters, _prepare)
