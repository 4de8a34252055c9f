"""The parameters of both dispersion steps, and what can be checked before a waveform is read."""

import math
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from sonicproc.borehole.relations import FASTEST_P
from sonicproc.errors import UsageError
from sonicproc.methods.dispersion.names import MAIN_MODES, MODES
from sonicproc.methods.dispersion.tracks import LEAST_RECEIVERS
from sonicproc.model import Block, Firing, Source, Well
from sonicproc.parameters import Frequency, Quantity, Range, Several, Slowness
from sonicproc.steps.base import STANDARD_CONDITIONING, StepParameters
from sonicproc.steps.hole import HoleParameters
from sonicproc.units import US_PER_FT

MOST_FREQUENCIES = 1000  # each is five or six curves; more is a slip in a range
ModeName = Literal[
    "stoneley",
    "flexural",
    "quadrupole",
    "pseudo_rayleigh_1",
    "pseudo_rayleigh_2",
    "pseudo_rayleigh_3",
    "leaky_p",
]


def _expand_ranges(given: object) -> object:
    items = given.split(",") if isinstance(given, str) else given
    if not isinstance(items, list | tuple):
        return given
    return [each for item in items for each in (_expand(item) if ":" in str(item) else [item])]


def _expand(text: object) -> list[float]:
    parts = str(text).split(":")
    if len(parts) != 3:
        raise ValueError(f"'{text}' is not a range of frequencies; give FIRST:LAST:STEP, as in 500:8000:100")
    first, last, step = map(Quantity("frequency").parse, parts)
    if last < first:
        raise ValueError(f"in '{text}' the lowest frequency must come first")
    steps = (last - first) / step + 1e-9
    if steps >= MOST_FREQUENCIES:
        raise ValueError(f"'{text}' holds more than {MOST_FREQUENCIES} frequencies; take a larger step")
    return [first + step * index for index in range(math.floor(steps) + 1)]


def _whole_hertz(frequencies: tuple[float, ...]) -> tuple[float, ...]:
    """Curves are named by whole hertz, so that is where they are measured."""
    whole = sorted({float(round(frequency)) for frequency in frequencies})
    if whole and whole[0] < 1:
        raise ValueError("a frequency is under 1 Hz; a bare number is in Hz, so write 2000 or 2kHz")
    if len(whole) > MOST_FREQUENCIES:
        raise ValueError(f"give at most {MOST_FREQUENCIES} frequencies")
    return tuple(whole)


Frequencies = Annotated[Several[Frequency], BeforeValidator(_expand_ranges), AfterValidator(_whole_hertz)]


class DispersionParameters(HoleParameters, StepParameters):
    """What both dispersion steps take."""

    firing: str | None = Field(
        None, description="Firing or kind of source [dipole, else quadrupole, Stoneley or monopole]."
    )
    frequencies: Frequencies = Field(
        (),
        description="Where to write curves, as in 2000,3000 or 500:8000:100 [a few across the band].",
    )
    mode: ModeName | None = Field(
        None, description="The mode that the curves follow [flexural, quadrupole or stoneley, by the source]."
    )
    slowness: Range[Slowness] = Field(
        (FASTEST_P, 900 * US_PER_FT),
        description="Range of phase and group slowness that a mode may have.",
    )
    min_fit: float = Field(0.8, gt=0, lt=1, description="Least fit at which a point counts.")
    dynamic_range: float = Field(
        25,
        gt=0,
        le=100,
        description="dB below a mode's peak, and a mode below the strongest, at which it ends.",
    )
    max_error: float = Field(
        3, gt=0, description="Largest one-sigma error of phase slowness to report, in percent."
    )

    def mode_for(self, firing: Firing) -> str:
        return self.mode or MAIN_MODES[firing.source]


def conditioning(source: Source) -> tuple[str, ...]:
    """The band-pass makes a Stoneley pulse ring, so its window would have to take in more noise."""
    return tuple(name for name in STANDARD_CONDITIONING if name != "bandpass" or source != "stoneley")


def choose_firing(parameters: DispersionParameters, well: Well) -> Firing:
    """Raises UsageError if the firing cannot give what is asked of it."""
    mode = parameters.mode or "leaky_p"
    sources = [source for source, modes in MODES.items() if mode in modes]
    # A Stoneley firing lies below the cut-offs of the pseudo-Rayleigh waves.
    preferred = sources[::-1] if mode.startswith("pseudo_rayleigh") else sources
    return _suitable(parameters, well.firing(parameters.firing, tuple(preferred)))


def block_firing(parameters: DispersionParameters, block: Block, source: Source) -> Firing:
    """The same checks, for frames that come without a well."""
    geometry, (_, receivers, samples) = block.geometry, block.waveforms.shape
    stated = geometry.sample_interval, geometry.offsets, geometry.start_time
    return _suitable(parameters, Firing(source, source, receivers, samples, *stated))


def _suitable(parameters: DispersionParameters, firing: Firing) -> Firing:
    mode = parameters.mode_for(firing)
    if mode not in MODES[firing.source]:
        raise UsageError(
            f"firing '{firing.name}' has a {firing.source} source, which does not excite the {mode} mode. "
            "Choose another --firing or --mode, or state the kind of source with --source."
        )
    geometry = firing.geometry
    if (distinct := len(set(geometry.offsets))) < LEAST_RECEIVERS:
        raise UsageError(
            f"too few receivers: dispersion needs {LEAST_RECEIVERS} at different offsets, "
            f"and firing '{firing.name}' has {distinct}. Use stc or first_arrival for this tool."
        )
    if (highest := max(parameters.frequencies, default=0)) > geometry.nyquist * (1 + 1e-9):
        raise UsageError(
            f"{highest:g} Hz is above the Nyquist frequency of firing '{firing.name}' "
            f"({geometry.nyquist:g} Hz). Ask for lower --frequencies."
        )
    return firing
