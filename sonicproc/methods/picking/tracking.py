"""Choosing one state a frame, so that the whole log makes sense (a Viterbi search)."""

import numpy as np

from sonicproc.compiled import inlined, kernel
from sonicproc.model import Array

# A bed boundary costs the same whatever its contrast, so it stays sharp. Two jumps cost less than a
# good pick earns over "absent", so a bed of one frame survives where the data insist on it.
JUMP_COST = 0.15
GAP_COST = 0.08
"""For a wave that comes or goes: half a jump, as a gap has two ends."""
RENAME_COST = 0.6
"""For a first arrival that goes on into the next frame under another wave's name."""
_SMOOTH_CHANGE = 0.06  # relative change of slowness, between close frames, that counts as a full jump
_SAME_TIME = 0.1  # relative; one depth step moves a time by a few percent at most
_MEMORY = 1.5  # metres over which one frame stops saying anything about the next


def best_path(slowness: Array, time: Array, reward: Array, depth: Array) -> Array:
    """The state of each frame on the path with the greatest sum of `reward`, less the costs of changes.

    `reward` is (frames, states). `slowness` and `time` are (frames, states, waves), NaN where a state has no
    such wave. The costs fade as the depth step grows, so a gap or a far station starts afresh.
    """
    coupling = np.exp(-np.square(np.diff(depth, prepend=depth[:1]) / _MEMORY))
    chosen, came_from = np.empty(len(depth), np.int64), np.zeros(reward.shape, np.int16)
    if len(depth):
        logs, times = np.log(slowness, dtype=np.float32), np.ascontiguousarray(time, np.float32)
        rewards = np.ascontiguousarray(reward, np.float64)
        _viterbi(logs, times, rewards, coupling, np.zeros((2, reward.shape[1])), came_from, chosen)
    return chosen


def track(slowness: Array, score: Array, depth: Array, absent_score: float) -> Array:
    """`best_path` for one wave: its candidate at each frame, or -1 where it is absent.

    `slowness` and `score` are (frames, candidates), NaN in unused slots. Absence earns `absent_score`.
    """
    usable = np.isfinite(slowness) & np.isfinite(score) & (slowness > 0)
    states = np.pad(np.where(usable, slowness, np.nan), ((0, 0), (1, 0)), constant_values=np.nan)[..., None]
    reward = np.pad(np.where(usable, score, -np.inf), ((0, 0), (1, 0)), constant_values=absent_score)
    return best_path(states, states, reward, depth) - 1


def choose(values: Array, chosen: Array) -> Array:
    """The entries of (frames, candidates) `values` that `track` chose; NaN where it chose none."""
    return np.where(chosen >= 0, values[np.arange(len(chosen)), chosen], np.nan)


@inlined
def _first(time: Array) -> int:
    first = 0
    for wave in range(len(time)):
        if time[wave] < time[first] or np.isnan(time[first]):
            first = wave
    return first


@kernel
def _viterbi(
    logs: Array, time: Array, reward: Array, coupling: Array, totals: Array, came_from: Array, chosen: Array
) -> None:
    frames, states, waves = logs.shape
    for frame in range(frames):
        before, now = totals[(frame + 1) % 2], totals[frame % 2]
        for state in range(states):
            best = 0.0 if frame == 0 else -np.inf
            for previous in range(states if frame and reward[frame, state] > -np.inf else 0):
                if before[previous] <= best:
                    continue
                cost = 0.0
                for wave in range(waves):
                    old, new = logs[frame - 1, previous, wave], logs[frame, state, wave]
                    if np.isnan(old) or np.isnan(new):
                        cost += GAP_COST * (np.isnan(old) != np.isnan(new))
                    else:
                        cost += JUMP_COST * min(((new - old) / _SMOOTH_CHANGE) ** 2, 1.0)
                was, first = _first(time[frame - 1, previous]), _first(time[frame, state])
                moved = abs(time[frame - 1, previous, was] / time[frame, state, first] - 1)
                changed = abs(logs[frame - 1, previous, was] - logs[frame, state, first])
                cost += RENAME_COST * (was != first and changed < _SMOOTH_CHANGE and moved < _SAME_TIME)
                total = before[previous] - coupling[frame] * cost
                if total > best:
                    best = total
                    came_from[frame, state] = previous
            now[state] = best + reward[frame, state]
    last, state = totals[(frames - 1) % 2], 0
    for other in range(states):
        if last[other] > last[state]:
            state = other
    for frame in range(frames - 1, -1, -1):
        chosen[frame] = state
        state = came_from[frame, state]
