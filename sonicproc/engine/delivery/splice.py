"""Several runs of one well as one log, and the record of how they were joined."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sonicproc import units
from sonicproc.engine.delivery.alignment import common_rows, matched_shifts, shifted
from sonicproc.engine.delivery.curves import owner_of
from sonicproc.engine.delivery.joining import Runs
from sonicproc.engine.delivery.options import SpliceOptions
from sonicproc.engine.delivery.pairs import extent, length_text, other_well, overlap
from sonicproc.engine.finishing import FILLED, chosen_names
from sonicproc.engine.notes import Notes
from sonicproc.errors import InputError, UsageError
from sonicproc.methods.logs.sampling import GAP, SAME_DEPTH, typical_step
from sonicproc.model import Log

_SAME_STEP = 0.01  # relative: more than the rounding of depths


def splice(runs: Sequence[Log], options: SpliceOptions) -> Log:
    names = chosen_names(options.curves, dict.fromkeys(name for run in runs for name in run))
    if options.curves:
        runs = [_needed_for(names, run) for run in runs]
    shifts, unit = matched_shifts(runs, options.max_shift), runs[0].well.depth_unit
    warnings = [text for run in runs[1:] for text in other_well(runs[0], run)]
    for run, shift in zip(runs, shifts, strict=True):
        if options.match_depth and shift is None:
            raise _unmatched(run, runs)
        if not options.match_depth and shift and abs(shift) > typical_step(runs[0].well.depth) / 2:
            warnings.append(
                f"{run.well.path} needs a shift of {length_text(shift, unit)}. Give --match-depth."
            )
    applied = [shift or 0 for shift in shifts] if options.match_depth else [0.0] * len(runs)
    log = joined(runs, range(1, len(runs) + 1), applied, options, warnings)
    if not options.curves:
        return log
    added = [
        name for name in log if not any(name in run for run in runs) or name.removesuffix(FILLED) in names
    ]
    return replace(log, curves={name: log.curves[name] for name in (*names, *added) if name in log})


def _needed_for(names: Sequence[str], run: Log) -> Log:
    """Without the curves that bear on none of `names`, whose units then need not agree."""
    sources = ["DTCO", "DTSM"] * any(name.startswith(("VPVS", "PR", "ITT")) for name in names)
    wanted = [owner_of(run.curves, run.curves[name]) for name in (*names, *sources) if name in run]
    wanted += [run.curves[title] for c in wanted if (title := (c.quality or "").replace("_QC", "", 1)) in run]
    needed = {name for c in wanted for name in (c.name, c.quality, c.error, c.name + FILLED)}
    return replace(run, curves={name: curve for name, curve in run.curves.items() if name in needed})


def _unmatched(run: Log, runs: Sequence[Log]) -> InputError:
    if all(overlap(run.well.depth, other.well.depth) <= 0 for other in runs if other is not run):
        return InputError(
            f"{run.well.path} ({extent(run)}) does not overlap {runs[0].well.path} ({extent(runs[0])}) or "
            "any other run, so its depths cannot be matched. Leave out --match-depth."
        )
    return InputError(
        f"{run.well.path}: it shows no clear depth shift against {runs[0].well.path}. The overlap may be too "
        "short or too even. Try a greater --max-shift, or leave out --match-depth."
    )


def joined(
    runs: Sequence[Log],
    numbers: Sequence[int],
    shifts: Sequence[float],
    options: SpliceOptions,
    warnings: list[str],
) -> Log:
    """The `runs`, known by their `numbers`, after `shifts` (m) are added to their depths."""
    runs = [shifted(run, shift) for run, shift in zip(runs, shifts, strict=True)]
    depth, first, notes = common_rows(runs), runs[0].well, Notes()
    aligned, size = Runs(runs, depth, warnings), units.size_of(first.depth_unit, "length")
    curves = aligned.at_depths(_joints(runs, options), numbers) if options.at else aligned.by_error(numbers)
    notes.items |= {item.name: item for item in runs[0].parameters}
    notes.record("splice_at", ",".join(map(str, options.at)) or "the better run", "Where runs hand over")
    for run, number, shift in zip(runs, numbers, shifts, strict=True):
        notes.record(f"run{number}_file", run.well.path, f"Run {number}")
        notes.record(f"run{number}_shift", f"{round(shift, 4) + 0:.4f}m", "Added to its depths")
        for item in (item for item in run.parameters if item not in runs[0].parameters):
            notes.items[f"RUN{number}_{item.name}"] = replace(item, name=f"RUN{number}_{item.name}")
        if shift:
            notes.assumptions[
                f"run {number} is moved by {length_text(shift, first.depth_unit)}, to match"
            ] = None
        if abs(typical_step(run.well.depth) - typical_step(depth)) > _SAME_STEP * typical_step(depth):
            notes.assumptions[f"run {number} has another step, and gives its nearest row to each"] = None
    empty = np.flatnonzero(np.isnan(curves["RUN"].values))
    if len(empty):
        span = f"{depth[empty[0]] / size:.2f} and {depth[empty[-1]] / size:.2f} {first.depth_unit}"
        warnings.append(f"no run covers {len(empty):,} rows between {span}, which are NULL.")
    return Log(
        replace(first, depth=depth, logs={}, damaged=any(run.well.damaged for run in runs)),
        curves,
        tuple(notes.items.values()),
        runs[0].config,
        (*_merged([run.assumptions for run in runs], numbers), *notes.assumptions),
        (*_merged([run.warnings for run in runs], numbers), *warnings),
    )


def _merged(texts: Sequence[Sequence[str]], numbers: Sequence[int]) -> list[str]:
    """What holds for all runs is said once."""
    said = (
        text if all(text in others for others in texts) else f"run {number}: {text}"
        for own, number in zip(texts, numbers, strict=True)
        for text in own
    )
    return list(dict.fromkeys(said))


def _joints(runs: Sequence[Log], options: SpliceOptions) -> list[float]:
    """In metres, a little shallow, so that a row at a joint goes to the lower run however it was rounded."""
    joints = [mark.metres(runs[0].well.depth_unit) for mark in options.at]
    if len(joints) != len(runs) - 1:
        raise UsageError(
            f"{len(runs)} runs need {len(runs) - 1} of --at, not {len(joints)}. Give one a joint."
        )
    if any(upper >= lower for upper, lower in pairwise(joints)):
        raise UsageError("the depths of --at do not increase. Give them, and the runs, from the top down.")
    for mark, joint, (upper, lower) in zip(options.at, joints, pairwise(runs), strict=True):
        above, below = upper.well.depth, lower.well.depth
        both = f"{upper.well.path} ({extent(upper)}) and {lower.well.path} ({extent(lower)})"
        if above[0] > below[0] + SAME_DEPTH and above[-1] > below[-1] + SAME_DEPTH:
            raise UsageError(f"{both} are in the wrong order. With --at, give the runs from the top down.")
        ends, slack = (above[-1], below[0]), GAP * typical_step(above) + SAME_DEPTH
        if not (min(ends) - slack <= joint <= max(ends) + slack and above[0] < joint <= below[-1]):
            raise UsageError(f"--at {mark} is not where {both} meet. Give a depth that both reach.")
    return [joint - SAME_DEPTH for joint in joints]
