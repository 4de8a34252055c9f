"""Choosing one candidate a frame, or none, so that the whole log makes sense."""

import numpy as np

from sonicproc.compiled import kernel
from sonicproc.model import Array

# A bed boundary costs the same whatever its contrast, so it stays sharp. Two jumps cost less than a
# good pick earns over "absent", so a bed of one frame survives where the data insist on it.
JUMP_COST = 0.15
GAP_COST = 0.08
_SMOOTH_CHANGE = 0.06  # relative change of slowness, between close frames, that counts as a full jump
_MEMORY = 1.5  # metres over which one frame stops saying anything about the next


def track(slowness: Array, score: Array, depth: Array, absent_score: float) -> Array:
    """The candidate at each frame on the best path through the well, or -1 where the wave is absent.

    `slowness` and `score` are (frames, candidates), NaN in unused slots. The path maximises the sum of
    scores, with `absent_score` for an absent frame, less the costs of changes (Viterbi search). Those
    costs fade as the depth step grows, so a gap or a far station starts afresh.
    """
    usable = np.isfinite(slowness) & np.isfinite(score) & (slowness > 0)
    log_slowness = np.log(np.where(usable, slowness, 1.0), dtype=np.float64)
    reward = np.where(usable, score, -np.inf).astype(np.float64)
    coupling = np.exp(-np.square(np.diff(depth, prepend=depth[:1]) / _MEMORY))
    chosen = np.empty(len(depth), np.int64)
    came_from = np.zeros((len(depth), slowness.shape[1] + 1), np.int16)
    if len(depth):
        totals = np.zeros((2, slowness.shape[1] + 1))
        _viterbi(log_slowness, reward, coupling, float(absent_score), totals, came_from, chosen)
    return chosen


def choose(values: Array, chosen: Array) -> Array:
    """The entries of (frames, candidates) `values` that `track` chose; NaN where it chose none."""
    return np.where(chosen >= 0, values[np.arange(len(chosen)), chosen], np.nan)


@kernel
def _viterbi(
    log_slowness: Array,
    reward: Array,
    coupling: Array,
    absent_score: float,
    totals: Array,
    came_from: Array,
    chosen: Array,
) -> None:
    frames, absent = reward.shape
    for frame in range(frames):
        before, now = totals[(frame + 1) % 2], totals[frame % 2]
        for state in range(absent + 1):
            best = 0.0 if frame == 0 else -np.inf
            for previous in range(absent + 1 if frame else 0):
                if state == absent or previous == absent:
                    cost = 0.0 if state == previous else GAP_COST
                else:
                    change = (log_slowness[frame, state] - log_slowness[frame - 1, previous]) / _SMOOTH_CHANGE
                    cost = JUMP_COST * min(change * change, 1.0)
                total = before[previous] - coupling[frame] * cost
                if total > best:
                    best = total
                    came_from[frame, state] = previous
            now[state] = best + (absent_score if state == absent else reward[frame, state])
    last = totals[(frames - 1) % 2]
    state = absent
    for other in range(absent):
        if last[other] > last[state]:
            state = other
    for frame in range(frames - 1, -1, -1):
        chosen[frame] = -1 if state == absent else state
        state = came_from[frame, state]
