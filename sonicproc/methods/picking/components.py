"""Tracking each wave by itself, on its own component of the filtered panel.

This is (14) and figure 4 of Akhmetsafin and Akhmetsafina (2019), who tell by eye which component is which
wave. The order of the components changes from frame to frame, so here the naming tells.
"""

from collections.abc import Mapping

import numpy as np

from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.labellings import Labellings
from sonicproc.methods.picking.scan import Scan
from sonicproc.methods.picking.scores import score_of
from sonicproc.methods.picking.tracking import choose, track
from sonicproc.methods.picking.waves import WAVES
from sonicproc.methods.semblance.arrivals import Arrivals
from sonicproc.model import Array


def own_peaks(arrivals: Arrivals, named: Array, taken: Array, resolution: float, window: float) -> Array:
    """(frames, slots) bools: the peaks of the component that holds the (frames,) `named` slot, -1 for none.

    That is the component which is highest within `resolution` (s/m) and a `window` (s) of the arrival, of
    those whose peaks no other wave has `taken`. A low rank can erase a faint wave, which then has none.
    """
    near = np.abs(arrivals.slowness - choose(arrivals.slowness, named)[:, None]) < resolution
    near &= np.abs(arrivals.time - choose(arrivals.time, named)[:, None]) < window
    near &= np.isfinite(arrivals.component) & ~taken
    highest = np.where(near.any(axis=1), np.where(near, arrivals.support, -1).argmax(axis=1), -1)
    own: Array = arrivals.component == choose(arrivals.component, highest)[:, None]
    return own


def track_components(
    naming: Labellings,
    scans: Mapping[str, Scan],
    candidates: Mapping[str, Candidates],
    limits: Mapping[str, Array],
    depth: Array,
) -> Labellings:
    """The one labelling a frame of `naming`, with each wave tracked again among its component's peaks alone.

    A wave without a component keeps the arrival that was named, as do all in scans that are not by component.
    """
    tracked = Labellings(dict(naming.slots), dict(naming.scores), naming.total)
    taken = {family: np.zeros(scan.arrivals.time.shape, bool) for family, scan in scans.items()}
    for name, slots in naming.slots.items():
        wave, named = WAVES[name], slots[:, 0]
        arrivals, setup = scans[wave.panel].arrivals, scans[wave.panel].setup
        if not wave.rules or np.isnan(arrivals.component).all():
            continue
        score = score_of(wave.rules(candidates[wave.panel].within(limits[name]), tracked.named(candidates)))[
            :, 0
        ]
        own = own_peaks(arrivals, named, taken[wave.panel], setup.search.resolution, setup.window)
        taken[wave.panel] |= own
        own &= score > 0
        own |= ~own.any(axis=1, keepdims=True) & (np.arange(own.shape[1]) == slots)
        chosen = track(arrivals.slowness, np.where(own, score, np.nan), depth, absent_score=-1.0)
        tracked.slots[name], tracked.scores[name] = (
            chosen[:, None],
            np.nan_to_num(choose(score, chosen))[:, None],
        )
    return tracked
