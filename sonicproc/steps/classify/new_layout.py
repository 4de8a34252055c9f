"""Chooses a new model's layout from the geometry and spectrum of its first training well."""

import numpy as np

from sonicproc.errors import InputError, UsageError
from sonicproc.methods.classify.conditioning import Conditioning
from sonicproc.methods.classify.fitting import spread_over
from sonicproc.methods.classify.moveout import FEWEST_RECEIVERS, Moveout
from sonicproc.methods.classify.preparation import (
    RAMP_PERIODS,
    SAMPLES_PER_PERIOD,
    TAPERED_WEIGHT,
    earliest_sample,
    last_sample,
)
from sonicproc.methods.classify.stored import MOST_SAMPLES
from sonicproc.methods.conditioning.blocks import band_filter
from sonicproc.methods.conditioning.spectrum import dominant_frequency, usual_band
from sonicproc.model import Block, Firing
from sonicproc.steps.base import Context
from sonicproc.steps.classify.layout import MOST_VIEWS, SHORTEST_VIEW, Layout, View
from sonicproc.steps.classify.options import TrainingOptions

_USUAL_VIEWS = 8  # one for each receiver of the commonest array; training time grows with them


def choose_layout(context: Context, options: TrainingOptions) -> Layout:
    """The layout that suits the well's geometry and spectrum."""
    firing = context.well.firing(options.firing)
    geometry, sample = firing.geometry, context.sample(firing, ("despike", "dc"))
    if options.band and options.band[1] > geometry.nyquist:
        raise UsageError(f"--band reaches above the Nyquist frequency, {geometry.nyquist:g} Hz. Lower it.")
    if options.band:
        sample = band_filter(*options.band, geometry)(sample)
    dominant = dominant_frequency(sample.waveforms, geometry.sample_interval)
    if not dominant:
        raise InputError(
            f"the traces of firing '{firing.name}' are blank. Choose other depths or another --firing."
        )
    band = options.band or usual_band(dominant, geometry.nyquist)
    sample = band_filter(*band, geometry)(sample)
    every = max(int(1 / (dominant * geometry.sample_interval * SAMPLES_PER_PERIOD)), 1)
    interval, conditioning, views, wholes = every * geometry.sample_interval, Conditioning.usual(), [], []
    for receiver, tapered in _receivers_and_tapers(firing, options):
        offset = geometry.offsets[receiver]
        first = earliest_sample(geometry, offset, conditioning.earliest)
        start = geometry.start_time + first * geometry.sample_interval
        traces = sample.waveforms[sample.live[:, receiver], receiver]
        samples, ramp = (last_sample(traces, 1 / (dominant * geometry.sample_interval)) - first) // every, 0
        wholes.append((samples, receiver))
        early = min(
            int((options.taper_slowness * offset - start) / interval), (firing.samples - first) // every
        )
        if tapered and (early >= SHORTEST_VIEW or options.taper):
            samples, ramp = early, min(round(RAMP_PERIODS / (dominant * interval)), early // 3)
        if samples < SHORTEST_VIEW:
            raise UsageError(
                f"next to nothing of receiver {receiver + 1} is left between the earliest possible "
                "arrival and the end of the record or the taper. "
                "Check --start-time, the offsets and --taper-slowness."
            )
        weight = TAPERED_WEIGHT if ramp else 1.0
        views.append(
            View(offset=offset, start=start, samples=min(samples, MOST_SAMPLES), ramp=ramp, weight=weight)
        )
    live = conditioning.prepare(band, geometry, firing.samples)(context.sample(firing, ())).live.sum(axis=0)
    shown = int(np.argmax([live[receiver] for _, receiver in wholes]))
    length = min(max(wholes[shown][0], views[shown].samples), MOST_SAMPLES)
    return Layout(
        source=firing.source,
        firing=firing.name[:200],
        sample_interval=interval,
        dominant=dominant,
        conditioning=conditioning,
        band=band,
        views=tuple(views),
        moveout=_moveout(firing, sample, band, options),
        whole=View(offset=views[shown].offset, start=views[shown].start, samples=length, ramp=0),
    )


def _moveout(
    firing: Firing, sample: Block, band: tuple[float, float], options: TrainingOptions
) -> Moveout | None:
    """Even a model that does not learn from it needs it in training, to mark the arrivals in its figure."""
    slowest = options.taper_slowness
    if (
        firing.source == "monopole"
        and firing.receivers >= FEWEST_RECEIVERS
        and (found := Moveout.suiting(sample, slowest, band[1]))
    ):
        return found
    if options.moveout:
        raise UsageError(
            f"--moveout needs a monopole firing with {FEWEST_RECEIVERS} receivers or more, and a "
            "--taper-slowness between those of the rock and the mud. Leave it out."
        )
    return None


def _receivers_and_tapers(firing: Firing, options: TrainingOptions) -> list[tuple[int, bool]]:
    """Whole traces say the most, and tapered ones depend the least on mud and hole. By default, use both."""
    if max(options.receivers, default=0) > firing.receivers:
        raise UsageError(
            f"firing '{firing.name}' has no receiver {max(options.receivers)}. Use 1 to {firing.receivers}."
        )
    as_in_paper = options.features not in (None, "energy")
    receivers = sorted({number - 1 for number in options.receivers})[:MOST_VIEWS] or [
        int(receiver) for receiver in spread_over(firing.receivers, 1 if as_in_paper else _USUAL_VIEWS)
    ]
    if options.taper is not None or as_in_paper or firing.source != "monopole":
        tapered = firing.source == "monopole" if options.taper is None else options.taper
        return [(receiver, tapered) for receiver in receivers]
    if 2 * len(receivers) <= _USUAL_VIEWS:
        return [(receiver, tapered) for receiver in receivers for tapered in (False, True)]
    return [(receiver, place % 2 == 1) for place, receiver in enumerate(receivers)]
