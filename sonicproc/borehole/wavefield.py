"""`waveforms` under the name that the manual gives it."""

from sonicproc.borehole.synthetic.wavenumber import waveforms

__all__ = ["waveforms"]
