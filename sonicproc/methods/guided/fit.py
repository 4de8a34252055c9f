"""From dipole or quadrupole frames to a few measured candidates for the rock's wave in each."""

import numpy as np

from sonicproc.borehole.modes.curves import COMPRESSIONAL, SHEAR
from sonicproc.methods.guided.inversion import Residuals, Solution, improve
from sonicproc.methods.guided.matching import LATEST, SOURCE_PERIODS, Misfit, Pulse, isolate, misfit
from sonicproc.methods.guided.prior import Prior, curves
from sonicproc.methods.guided.scan import Trials, dispersive_semblance, peaks
from sonicproc.methods.guided.spectra import SUMMARY_POINTS, Band, Spectra
from sonicproc.model import Array

CANDIDATES = 3  # the flexural wave, leaky P, and a higher mode or an alias
_PASSES = 5  # of Gauss-Newton; a start within reach settles in three
_SETTLED = 0.004  # a step in log slowness after which another would change nothing
_RIVAL = 0.4  # of the best candidate's octaves, below which one is not worth refining
_UNCERTAIN = 0.03  # one sigma of log slowness, over which the fit may be in the wrong valley
_RESTARTS = (0.72, 1.35)  # times its slowness: just beyond the reach of the passes
_CARRIES_ENERGY = 0.05  # of the wave's peak power
_LEAST_OCTAVES = 0.15  # about one independent frequency of the windowed pulse
_LEAST_PROMINENCE = 25.0  # noise exceeds x with a chance near exp(-x), and has ten thousand tries a frame
_CLEAR_COHERENCE = 0.7  # under this, something stronger shares the candidate's window
_LATE = 0.3  # travel times, at which merit halves
_MISFITTING = 10.0  # the misfit at which merit falls by a third; tuned on simulated wells
_SCALARS = (
    "octaves",
    "prominence",
    "lateness",
    "misfit",
    "step",
    "coherence",
    "frequency",
    "apparent",
    "attenuation",
    "time",
    "duration",
)


def fit_wave(
    spectra: Spectra, gain: Array, band: Band, trials: Trials, prior: Prior, order: int
) -> tuple[dict[str, Array], Array]:
    """Float32 (frames, CANDIDATES, ...) arrays by name, NaN in spare slots; and the dispersive semblance.

    `order` is the mode's azimuthal order.

    curve, weight: the logarithm of its measured slowness at `Band.summary`, and 1 / its variance.
    model, covariance: see `Solution`, as also for misfit and step.
    octaves: the bandwidth over which the wave is present.
    prominence: see `Pulse`.
    lateness: how much later it comes than the model says, in travel times.
    apparent: its mean phase slowness, which is what plain semblance reads.
    coherence, frequency, attenuation, time, duration: as in a pick.
    """
    semblance = dispersive_semblance(spectra, band, trials, prior)
    start = peaks(semblance, trials, prior.limits, spectra.live.sum(axis=1), CANDIDATES)
    positions = np.where(spectra.live, band.geometry.positions, np.nan)
    start[~(np.fmax.reduce(positions, axis=1) > np.fmin.reduce(positions, axis=1))] = np.nan
    shapes = dict.fromkeys(_SCALARS, ()) | {"model": (5,), "covariance": (5, 5)}
    shapes |= dict.fromkeys(("curve", "weight"), (SUMMARY_POINTS,))
    found = {name: np.full((*start.shape, *shape), np.nan, np.float32) for name, shape in shapes.items()}
    _refine(found, start, spectra, gain, band, prior, order)
    _refine(found, _restarts(found, prior), spectra, gain, band, prior, order)
    return found, semblance


def _restarts(found: dict[str, Array], prior: Prior) -> Array:
    """Starts on both sides of an uncertain best candidate, in the slots of those that are no rivals.

    In fast rock the strong part of the wave says more about the mud than about shear, and a slightly wrong
    mud can put the scan's peak beyond reach of the truth.
    """
    merits = np.nan_to_num(merit(found))
    order, rows = np.argsort(-merits, axis=1, kind="stable"), np.arange(len(merits))
    best = rows, order[:, 0]
    variance = found["covariance"][best][:, SHEAR, SHEAR] * np.maximum(found["misfit"][best], 1)
    uncertain = variance + found["step"][best] ** 2 > _UNCERTAIN**2
    start = np.full(merits.shape, np.nan)
    for slot, factor in zip(order.T[:0:-1], _RESTARTS, strict=True):
        shear = np.clip(factor * np.exp(found["model"][best][:, SHEAR]), *prior.limits.T)
        start[rows, slot] = np.where(uncertain & (merits[rows, slot] < _RIVAL * merits[best]), shear, np.nan)
    return start


def _refine(
    found: dict[str, Array], start: Array, spectra: Spectra, gain: Array, band: Band, prior: Prior, order: int
) -> None:
    """Fill the slots of `found` that have a `start`."""
    frame, slot = np.nonzero(np.isfinite(start))
    models = prior[frame].models(start[frame, slot, None])[:, 0]
    for _ in range(_PASSES):
        if not len(frame):
            break
        known = prior[frame]
        slowness = curves(known.curves, models, band.frequencies)
        pulse = isolate(spectra.whitened[frame], band, slowness, np.maximum(known.lateness, LATEST))
        measured = misfit(pulse, band, spectra.live[frame])
        residuals = Residuals.of(models, slowness, measured, pulse.oversampling, band, order)
        solution = improve(models, slowness, residuals, band, known)
        described = _describe(solution, pulse, measured, slowness, spectra.colour[frame], band)
        described |= _summarise(curves(known.curves, models, band.summary[0]), residuals, band)
        described["attenuation"] = _attenuation(
            pulse, spectra.colour[frame], gain[frame], spectra.live[frame], band
        )
        for name, values in described.items():
            found[name][frame, slot] = values
        rival = described["octaves"] > _RIVAL * np.fmax.reduce(found["octaves"][frame], axis=1)
        again = rival & (solution.step > _SETTLED)
        frame, slot, models = frame[again], slot[again], solution.models[again]
        models[:, COMPRESSIONAL] = np.minimum(models[:, COMPRESSIONAL], models[:, SHEAR])


def merit(found: dict[str, Array]) -> Array:
    """How well each candidate passes for the flexural wave; NaN for those that noise could have made.

    It is mainly bandwidth in octaves. The flexural wave is the only dipole mode without a cut-off, so it
    spans more of them than the leaky P wave or a higher mode, even where those are stronger.
    """
    real = (found["octaves"] > _LEAST_OCTAVES) & (found["prominence"] > _LEAST_PROMINENCE)
    penalty = (1 + (found["lateness"] / _LATE) ** 2) * (1 + found["misfit"] / _MISFITTING) ** 0.5
    clarity = np.minimum(found["coherence"] / _CLEAR_COHERENCE, 1)
    return np.where(real, found["octaves"] * clarity / penalty, np.nan)


def _describe(
    solution: Solution, pulse: Pulse, measured: Misfit, slowness: Array, colour: Array, band: Band
) -> dict[str, Array]:
    energy = measured.coherent * colour * (measured.presence + 1e-6) + 1e-30
    carried = energy >= _CARRIES_ENERGY * energy.max(axis=1, keepdims=True)
    delay = np.gradient(slowness * band.frequencies, axis=1) * (band.period * band.geometry.centre)
    # The curve jumps where a tool's own mode crosses it, but none of the rock's wave outruns shear.
    delay = np.maximum(delay, np.exp(solution.models[:, SHEAR, None]) * band.geometry.centre)
    first, last = np.where(carried, delay, np.inf).min(axis=1), np.where(carried, delay, 0).max(axis=1)
    frequency = np.maximum((energy * band.frequencies).sum(axis=1) / energy.sum(axis=1), band.frequencies[1])
    # Plain semblance weighs each frequency by its energy and by how fast its phase turns with slowness.
    leverage = energy * band.omega**2
    outside = pulse.time - np.clip(pulse.time, 0, SOURCE_PERIODS * pulse.period)
    return {
        "model": solution.models,
        "covariance": solution.covariance,
        "misfit": solution.misfit,
        "step": solution.step,
        "octaves": (measured.presence * band.octaves).sum(axis=1),
        "prominence": pulse.prominence,
        "lateness": outside / pulse.travel,
        "coherence": (measured.coherent * colour).sum(axis=1)
        / ((measured.total * colour).sum(axis=1) + 1e-30),
        "frequency": frequency,
        "apparent": (leverage * slowness + energy * band.omega * measured.wavenumber).sum(axis=1)
        / leverage.sum(axis=1),
        "time": pulse.time + first - 1 / frequency,
        "duration": last - first + 2 / frequency,
    }


def _summarise(modelled: Array, residuals: Residuals, band: Band) -> dict[str, Array]:
    """The weighted mean residual about each frequency of `Band.summary`, added to the slowness `modelled`."""
    weight = residuals.cells / residuals.variance * band.omega
    total = (weight * band.omega) @ band.summary[1]
    slowness = modelled + (weight * residuals.wavenumber) @ band.summary[1] / (total + np.float32(1e-30))
    return {"curve": np.log(np.maximum(slowness, modelled / 2)), "weight": total * modelled**2}


def _attenuation(pulse: Pulse, colour: Array, gain: Array, live: Array, band: Band) -> Array:
    """Np/m, from each trace's share of the stack. Noise, which is not in phase with it, adds nothing."""
    stack = pulse.spectra.sum(axis=1).conj() * colour
    amplitude = np.abs((pulse.spectra @ stack[..., None])[..., 0]) / np.abs(np.where(live, gain, 1))
    positions = band.geometry.positions * live
    positions = (positions - positions.sum(axis=1, keepdims=True) / live.sum(axis=1, keepdims=True)) * live
    slope: Array = (positions * np.log(amplitude + 1e-30)).sum(axis=1) / np.square(positions).sum(axis=1)
    return -slope
