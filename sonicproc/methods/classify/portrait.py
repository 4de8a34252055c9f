"""What a model keeps of its training waveforms, so that its basis can be read against them."""

from typing import Self

import numpy as np
from pydantic import model_validator

from sonicproc.borehole.relations import FAST_MUD
from sonicproc.methods.classify.learning import Learner
from sonicproc.methods.classify.stored import Matrix, Stored, Vector, require
from sonicproc.model import Array

WAVES = ("P", "shear", "Stoneley")
TOP_COORDINATES = 20  # as in the paper's figures 5 and 6
_RIDGE = 1e-3  # of the mean variance; a nearly empty coordinate would get a huge weight, and hide the rest
_LEVELS = 3  # of a quantity: low, middle and high
_SEEN = 0.5  # share of a group's frames in which a wave must be found to be marked
_TUBE_BAND = 0.4  # times the dominant frequency; below it the Stoneley wave is alone


class Portrait(Stored):
    """Rows are groups of frames: the classes, or thirds of a quantity's range."""

    levels: Vector
    """Each group's class number, or its mean of the quantity."""
    means: Matrix
    """(groups, samples) of whole traces at unit power."""
    rms: Matrix
    arrivals: Matrix
    """(groups, WAVES): median times in seconds; 0 for a wave that most of the group lacks."""
    weights: Matrix
    """(top coordinates, outputs), by least squares. For two classes that is Fisher's discriminant."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        groups = len(self.levels)
        require(self.means.shape == self.rms.shape and len(self.means) == groups, "the means are incomplete")
        require(self.arrivals.shape == (groups, len(WAVES)), "the arrivals are incomplete")
        return self


def top_coordinates(learner: Learner) -> Array:
    """Places among the learner's coordinates of those that count most, the greatest first."""
    count = np.clip(np.count_nonzero(learner.importance), 1, TOP_COORDINATES)
    return np.argsort(-learner.importance, kind="stable")[:count]


def portray(learner: Learner, view: Array, whole: Array, arrivals: Array, response: Array) -> Portrait:
    """From each frame's trace as the learner sees it, the `whole` trace, and (frames, WAVES) times or NaN."""
    classes, features = response.shape[1] > 1, learner.extractor(view)[:, top_coordinates(learner)]
    features = features - features.mean(axis=0)
    products = features.T @ features
    ridge = (_RIDGE * products.diagonal().mean() or 1) * np.eye(len(products))
    level = response.argmax(axis=1) if classes else response[:, 0]
    group = level if classes else np.digitize(level, np.linspace(level.min(), level.max(), _LEVELS + 1)[1:-1])
    groups = [group == number for number in np.unique(group)]
    return Portrait(
        levels=np.array([level[rows].mean() for rows in groups]),
        means=np.array([whole[rows].mean(axis=0) for rows in groups]),
        rms=np.sqrt([np.square(whole[rows]).mean(axis=0) for rows in groups]),
        arrivals=np.array([[_usual_time(times) for times in arrivals[rows].T] for rows in groups]),
        weights=np.linalg.solve(products + ridge, features.T @ response),
    )


def _usual_time(times: Array) -> float:
    return float(np.nanmedian(times)) if np.isfinite(times).mean() >= _SEEN else 0.0


def stoneley_time(traces: Array, start: float, interval: float, dominant: float, offset: float) -> Array:
    """When (s) the low frequencies of each of (frames, samples) peak. NaN if that is too soon, or at the end.

    The traces run from `start` in steps of `interval` (s), at `offset` (m) from a source of `dominant` Hz.
    """
    samples = traces.shape[1]
    frequency = np.fft.fftfreq(2 * samples, interval)
    low_pass = (frequency > 0) * np.exp(-np.square(frequency / (_TUBE_BAND * dominant)))
    peak = abs(np.fft.ifft(np.fft.fft(traces, 2 * samples) * low_pass))[:, :samples].argmax(axis=1)
    time = start + interval * peak
    return np.where((time > FAST_MUD * offset) & (peak < samples - 1), time, np.nan)
