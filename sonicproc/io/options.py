"""How a well is to be read: the `input:` section of a chain, and the flags of the same names."""

from pydantic import Field

from sonicproc.model import Source
from sonicproc.parameters import Depth, Duration, Length, Parameters, Several, Time


class InputOptions(Parameters):
    """Which part of a file to read, and what the file does not say."""

    top: Depth | None = Field(None, description="Shallowest depth to process.")
    bottom: Depth | None = Field(None, description="Deepest depth to process.")
    sample_interval: Duration | None = Field(None, description="Time between samples, as in 10us.")
    offset: Length | None = Field(None, description="Source to the first receiver, as in 9ft.")
    spacing: Length | None = Field(None, description="Distance between receivers, as in 6in.")
    offsets: Several[Length] | None = Field(None, description="Source to each receiver, as in 3ft,5ft.")
    start_time: Time | None = Field(None, description="Time of the first sample after firing.")
    source: Source | None = Field(None, description="Kind of source, where the file does not say.")
