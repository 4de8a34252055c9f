"""The sample interval and start time of a file that lists the time of every sample."""

from collections.abc import Sequence

import numpy as np

from sonicproc import units
from sonicproc.errors import InputError
from sonicproc.model import Array, HeaderItem

# Printed times are rounded; a missing sample shows as half an interval or more.
_TOLERANCE = 0.25


def time_parameters(times: Array, unit: str, origin: str) -> dict[str, HeaderItem]:
    known = units.identify(unit)
    if len(times) < 2 or known is None or known[0] != "time":
        return {}
    times = times.astype(np.float64)
    interval = (times[-1] - times[0]) / (len(times) - 1)
    if (
        not interval > 0
        or not abs(times - np.linspace(times[0], times[-1], len(times))).max() < _TOLERANCE * interval
    ):
        raise InputError(f"the sample times in the {origin} are not evenly spaced. Export the file again.")
    stated = {"SAMPLE_INTERVAL": interval, "START_TIME": times[0]}
    return {name: HeaderItem(name, f"{value:.7g}", unit, origin) for name, value in stated.items()}


def labelled_time_parameters(labels: Sequence[str], origin: str) -> dict[str, HeaderItem]:
    """The same from labels such as `4.00 us`. Nothing unless every label is a time."""
    try:
        seconds = [units.parse_quantity(label.replace(",", "."), "time") for label in labels]
    except ValueError:
        return {}
    if len(set(seconds)) < 2:
        return {}
    return time_parameters(np.array(seconds) / units.MICROSECOND, "us", origin)
