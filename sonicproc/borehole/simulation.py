"""A simulated well: its waveforms frame by frame, its ordinary logs, and the truth."""

from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.specification import WellModel
from sonicproc.borehole.synthetic import wavenumber
from sonicproc.borehole.synthetic.acquisition import FiringModel
from sonicproc.borehole.synthetic.column import Column, Rock, column_of_beds
from sonicproc.borehole.synthetic.earth.profile import Earth, earth_of_beds
from sonicproc.borehole.synthetic.earth.shot import checked_grid, shot
from sonicproc.borehole.synthetic.recorder import RECEIVER_FAULTS, Fault, record
from sonicproc.borehole.synthetic.truth import ordinary_logs, true_earth, true_rocks
from sonicproc.borehole.wavefield import waveforms
from sonicproc.errors import UsageError
from sonicproc.model import Array, Block, Curve, Firing, Well

TRUTH_PREFIX = "TRUE_"
_FAULT_STREAM, _GAIN_STREAM, _NOISE_STREAM = range(3)


class Simulation:
    """Frames are made when asked for, each from its own seed, so any order gives the same numbers."""

    def __init__(self, model: WellModel, column: Column | None = None, earth: Earth | None = None) -> None:
        """`column` and `earth` are for rock from logs; beds give their own."""
        self.model, self.column, self.earth = model, column or column_of_beds(model), earth
        if model.earth:
            self.earth = earth or earth_of_beds(model, model.earth, self.column.depth)
        self._check_sizes()
        frames = len(self.column.depth)
        random = np.random.default_rng([model.seed, _FAULT_STREAM])
        ends = np.rint(np.cumsum(list(model.faults.model_dump().values())) * frames)
        codes = (np.searchsorted(ends, random.permutation(frames), side="right") + 1) % len(Fault)
        self.faults = np.where([rock is None for rock in self.column.rocks], Fault.BLANK, codes)
        fewest = min(len(firing.geometry.offsets) for firing in model.firings)
        self.bad_receivers = np.where(
            np.isin(self.faults, RECEIVER_FAULTS), random.integers(1, fewest + 1, frames), 0
        )
        self.truth = self._truth()
        labels = [replace(label, name=TRUTH_PREFIX + label.name) for label in self.column.labels]
        for name in sorted({label.name for label in labels} & {curve.name for curve in self.truth}):
            label = name.removeprefix(TRUTH_PREFIX)
            raise UsageError(f"the label '{label}' would hide a true log. Give it another name.")
        ordinary = ordinary_logs(model, self.column, self.earth)
        logs = {curve.name: curve for curve in (*ordinary, *labels, *self.truth)}
        firings = tuple(firing for given in model.firings for firing in _firings(given))
        self.well = Well("", model.well, self.column.depth, model.depth_unit, firings, logs)

    def waveforms(self, name: str, rows: Array | None = None) -> Array:
        """Int16 (frames, receivers, samples) of the firing `name`."""
        number, given = next((n, given) for n, given in enumerate(self.model.firings) if name in given.names)
        component = list(given.names).index(name)
        wanted = np.arange(len(self.column.depth)) if rows is None else rows
        return np.array([self._frame(number, given, int(row))[component] for row in wanted])

    def read(self, firing: Firing, rows: Array) -> Block:
        """The frames `rows`, as a recording would give them."""
        return Block.of(self.waveforms(firing.name, rows), firing.geometry, rows)

    def alike(self, rows: Array) -> list[list[int]]:
        """The places in `rows` in runs whose frames differ only in noise, and so share their work."""
        cause = self.column.depth if self.earth else self.column.rocks
        return [list(run) for _, run in groupby(range(len(rows)), lambda at: cause[rows[at]])]

    def _check_sizes(self) -> None:
        """Refuse a grid that is too large before any frame is made."""
        media = dict.fromkeys(rock.medium for rock in self.column.rocks if rock)
        for given in self.model.firings:
            uniform = (
                Earth.uniform(each) for each in media if not wavenumber.solves(each, given.recorded_as)
            )
            for earth in [self.earth] if self.earth else uniform:
                checked_grid(earth, self.column.depth[0], given.order, given.geometry, given.peak_frequency)

    def _frame(self, number: int, given: FiringModel, row: int) -> Array:
        model, rock, geometry = self.model, self.column.rocks[row], given.geometry
        if rock is None:
            return np.zeros((len(given.names), len(geometry.offsets), given.samples), np.int16)
        if self.earth:
            depth = self.column.depth[row]
            exact = _earth_components(self.earth, depth, given)
            source = depth + geometry.centre
            medium = self.earth.medium(source - geometry.offsets[0], source)
        else:
            exact, medium = (
                exact_components(rock, given, model.sonde.isolator_q if model.sonde else None),
                rock.medium,
            )
        noise = model.noise if given.snr is None else model.noise.model_copy(update={"snr": given.snr})
        mismatch = np.random.default_rng([model.seed, _GAIN_STREAM]).standard_normal(len(geometry.offsets))
        return record(
            exact,
            _noise_reference(exact, medium, given),
            geometry.sample_interval,
            given.peak_frequency,
            noise,
            np.exp(noise.gain_mismatch * mismatch),
            Fault(self.faults[row]),
            int(self.bad_receivers[row]) - 1,
            np.random.default_rng([model.seed, _NOISE_STREAM, number, row]),
        )

    def _truth(self) -> list[Curve]:
        geometry = self.model.firings[0].geometry
        column = self.column
        truth = (
            true_earth(self.earth, column.depth, geometry) if self.earth else true_rocks(self.model, column)
        )
        key = ", ".join(f"{fault.value} {fault.name.lower().replace('_', ' ')}" for fault in Fault)
        truth.append(Curve("FAULT", self.faults.astype(float), "", key, 0))
        truth.append(Curve("BAD_RECEIVER", self.bad_receivers.astype(float), "", "From 1 at the nearest", 0))
        return [replace(curve, name=TRUTH_PREFIX + curve.name) for curve in truth]


def simulate(**keys: Any) -> Simulation:
    """A well of beds, from the keys of a model file."""
    return Simulation(WellModel.model_validate(keys))


def exact_components(rock: Rock, given: FiringModel, isolator_q: float | None = None) -> Array:
    """(components, receivers, samples). Split shear is a fast and a slow isotropic wave at right angles."""
    recording = (given.geometry, given.samples, given.peak_frequency, isolator_q)
    if given.order != 1:
        return waveforms(rock.medium, given.recorded_as, *recording)[None]
    fast = waveforms(rock.medium, "dipole", *recording)
    slow = waveforms(replace(rock.medium, shear=rock.slow_shear), "dipole", *recording)
    cos, sin = np.cos(rock.fast_angle), np.sin(rock.fast_angle)
    cross = (fast - slow) * sin * cos
    return np.array(
        [fast * cos**2 + slow * sin**2, cross, cross, fast * sin**2 + slow * cos**2][: len(given.names)]
    )


@lru_cache(maxsize=32)  # for the frames of a stop, on each thread
def _earth_components(earth: Earth, depth: float, given: FiringModel) -> Array:
    """(components, receivers, samples). An earth does not split shear, so the crossed components are zero."""
    traces = shot(earth, depth, given.order, given.geometry, given.samples, given.peak_frequency)
    return np.array([traces * (pair not in ("xy", "yx")) for pair in given.names.values()])


def _firings(given: FiringModel) -> list[Firing]:
    geometry = given.geometry
    recording = (
        len(geometry.offsets),
        given.samples,
        geometry.sample_interval,
        geometry.offsets,
        geometry.start_time,
    )
    return [Firing(name, given.recorded_as, *recording, component) for name, component in given.names.items()]


def _noise_reference(exact: Array, medium: Medium, given: FiringModel) -> float:
    """The peak of the frame or, in a monopole firing, of what comes before the shear and mud waves."""
    if given.source == "monopole":
        geometry = given.geometry
        offsets = np.array(geometry.offsets)[:, None]
        compressional = medium.compressional * offsets + medium.hole_diameter * medium.mud_slowness
        later = min(medium.shear, medium.mud_slowness) * offsets
        early = geometry.times(given.samples) < np.maximum(
            later, compressional + wavenumber.SOURCE_DELAY / given.peak_frequency
        )
        if early.any():
            return float(np.abs(exact[0][early]).max())
    return float(np.abs(exact).max())
