"""The bits of the QC curves of `stoneley`."""

from enum import IntFlag


class Doubt(IntFlag):
    """Their values are part of the output format. Those that a slowness has too keep their values."""

    POOR_FIT = 1
    LOW_SIGNAL = 2
    NO_CALIPER = 4
    ROUGH_HOLE = 8
    DOUBTFUL_LOGS = 16
    FRACTURED = 32
    CLIPPED = 64
    CASING = 128
    NOT_FOUND = 256
    UNCERTAIN = 512
    GAIN_NOT_APPLIED = 1024
    SPARSE_FRAMES = 2048
