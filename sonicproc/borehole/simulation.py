"""A simulated well: its waveforms frame by frame, its ordinary logs, and the truth."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes.solver import phase_slowness
from sonicproc.borehole.specification import FiringModel, WellModel
from sonicproc.borehole.synthetic.column import Column, Rock, column_of_beds
from sonicproc.borehole.synthetic.earth.profile import Earth, earth_of_beds
from sonicproc.borehole.synthetic.earth.shot import checked_grid, shot
from sonicproc.borehole.synthetic.earth.truth import caliper, logged, true_logs
from sonicproc.borehole.synthetic.recorder import RECEIVER_FAULTS, Fault, record
from sonicproc.borehole.synthetic.wavenumber import SOURCE_DELAY, waveforms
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
            for given in model.firings:
                checked_grid(
                    self.earth, self.column.depth[0], given.order, given.geometry, given.peak_frequency
                )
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
        logs = {curve.name: curve for curve in (*self._ordinary_logs(), *labels, *self.truth)}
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
            exact, medium = exact_components(rock, given), rock.medium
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

    def _curve(self, name: str, unit: str, description: str, value: Callable[[Rock], float]) -> Curve:
        once = cache(value)
        values = np.array([once(rock) if rock else np.nan for rock in self.column.rocks])
        return Curve.from_si(name, values, unit, description)

    def _ordinary_logs(self) -> list[Curve]:
        logs = [
            self._curve("CALI", "in", "Hole diameter", lambda rock: rock.medium.hole_diameter),
            self._curve("RHOB", "g/cm3", "Bulk density", lambda rock: rock.medium.density),
            self._curve("DTMUD", "us/ft", "Mud slowness", lambda rock: rock.medium.mud_slowness),
            self._curve("RHOMUD", "g/cm3", "Mud density", lambda rock: rock.medium.mud_density),
        ]
        if earth := self.earth:
            measured = (caliper(earth, self.column.depth), logged(earth, earth.density, self.column.depth))
            for at, values in enumerate(measured):
                logs[at] = Curve.from_si(logs[at].name, values, logs[at].unit, logs[at].description)
        logs = [curve for curve in logs if curve.name in self.model.curves]
        if (bearing := self.model.bearing) is not None:
            logs.append(self._curve("P1AZ", "deg", "Azimuth of the x axis", lambda rock: bearing))
        return logs

    def _truth(self) -> list[Curve]:
        geometry = self.model.firings[0].geometry
        truth = true_logs(self.earth, self.column.depth, geometry) if self.earth else self._true_rocks()
        key = ", ".join(f"{fault.value} {fault.name.lower().replace('_', ' ')}" for fault in Fault)
        truth.append(Curve("FAULT", self.faults.astype(float), "", key, 0))
        truth.append(Curve("BAD_RECEIVER", self.bad_receivers.astype(float), "", "From 1 at the nearest", 0))
        return [replace(curve, name=TRUTH_PREFIX + curve.name) for curve in truth]

    def _true_rocks(self) -> list[Curve]:
        kinds = {given.source: given for given in reversed(self.model.firings)}
        truth = [
            self._curve(
                "DTCO", "us/ft", "True compressional slowness", lambda rock: rock.medium.compressional
            ),
            self._curve("DTSM", "us/ft", "True shear slowness", lambda rock: rock.medium.shear),
        ]
        if "stoneley" in kinds:
            peak = kinds["stoneley"].peak_frequency
            about = f"True Stoneley phase slowness at {peak:g} Hz"
            truth.append(self._curve("DTST", "us/ft", about, lambda rock: _stoneley(rock, peak)))
        if "crossdipole" in kinds:
            truth.append(
                self._curve("DTSS", "us/ft", "True slow shear slowness", lambda rock: rock.slow_shear)
            )
            truth.append(self._curve("FAST_ANGLE", "deg", "True fast shear direction", _fast_angle))
        return truth


def simulate(**keys: Any) -> Simulation:
    """A well of beds, from the keys of a model file."""
    return Simulation(WellModel.model_validate(keys))


def exact_components(rock: Rock, given: FiringModel) -> Array:
    """(components, receivers, samples). Split shear is a fast and a slow isotropic wave at right angles."""
    recording = (given.geometry, given.samples, given.peak_frequency)
    if given.source in ("monopole", "stoneley"):
        return waveforms(rock.medium, "monopole", *recording)[None]
    fast = waveforms(rock.medium, "dipole", *recording)
    slow = waveforms(replace(rock.medium, shear=rock.slow_shear), "dipole", *recording)
    cos, sin = np.cos(rock.fast_angle), np.sin(rock.fast_angle)
    cross = (fast - slow) * sin * cos
    return np.array(
        [fast * cos**2 + slow * sin**2, cross, cross, fast * sin**2 + slow * cos**2][: len(given.names)]
    )


def _earth_components(earth: Earth, depth: float, given: FiringModel) -> Array:
    """(components, receivers, samples). An earth does not split shear, so the crossed components are zero."""
    traces = shot(earth, depth, given.order, given.geometry, given.samples, given.peak_frequency)
    return np.array([traces * (pair not in ("xy", "yx")) for pair in given.names.values()])


def _firings(given: FiringModel) -> list[Firing]:
    geometry = given.geometry
    source = "dipole" if given.source == "crossdipole" else given.source
    recording = (
        len(geometry.offsets),
        given.samples,
        geometry.sample_interval,
        geometry.offsets,
        geometry.start_time,
    )
    return [Firing(name, source, *recording, component) for name, component in given.names.items()]


def _noise_reference(exact: Array, medium: Medium, given: FiringModel) -> float:
    """The peak of the frame or, in a monopole firing, of what comes before the shear and mud waves."""
    if given.source == "monopole":
        geometry = given.geometry
        offsets = np.array(geometry.offsets)[:, None]
        compressional = medium.compressional * offsets + medium.hole_diameter * medium.mud_slowness
        later = min(medium.shear, medium.mud_slowness) * offsets
        early = geometry.times(given.samples) < np.maximum(
            later, compressional + SOURCE_DELAY / given.peak_frequency
        )
        if early.any():
            return float(np.abs(exact[0][early]).max())
    return float(np.abs(exact).max())


def _stoneley(rock: Rock, frequency: float) -> float:
    return float(phase_slowness("stoneley", frequency, rock.medium))


def _fast_angle(rock: Rock) -> float:
    return (
        (rock.fast_angle + np.pi / 2) % np.pi - np.pi / 2 if rock.slow_shear > rock.medium.shear else np.nan
    )
