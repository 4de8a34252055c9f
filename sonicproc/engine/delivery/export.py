"""From a result to the log that is delivered. This is the only place where a gap is ever filled."""

import re
from dataclasses import replace

import numpy as np

from sonicproc import units
from sonicproc.engine.delivery.curves import (
    Kind,
    computed,
    filled_rows,
    inverse,
    is_wave,
    kind_of,
    measured,
    trusted_rows,
)
from sonicproc.engine.delivery.derived import Derived, derived_curves, only_trusted, rederived
from sonicproc.engine.delivery.naming import in_final_form
from sonicproc.engine.delivery.options import ExportOptions
from sonicproc.engine.finishing import FILLED, chosen_names
from sonicproc.engine.notes import Notes
from sonicproc.errors import UsageError, naming
from sonicproc.io import limits
from sonicproc.methods.logs.resampling import Blocks, filled, multiples
from sonicproc.methods.logs.sampling import at_rows, nearest_rows, without_missing_rows
from sonicproc.model import Array, Curve, Log

_FINEST_STEP = 5e-3  # metres: five times what depths are known to
Curves = dict[str, Curve]


def export(log: Log, options: ExportOptions) -> Log:
    """Blank what is not trusted, fill, resample, convert and rename, in that order."""
    with naming(log.well.path):
        names = chosen_names(options.curves, log.curves)
        derived, depth = list(derived_curves(log)), log.well.depth
        warnings = _unrated(log, names, derived) if options.trusted_only else _flags_lost(log, names)
        curves = dict(only_trusted(log).curves if options.trusted_only else log.curves)
        for name in (name for name in log if name + FILLED in log and options.trusted_only):
            curves[name + FILLED] = _marks(name, np.zeros(len(depth), bool))
        if (options.fill or options.step) and len(depth) < 2:
            raise UsageError("a log of one row has no step and no gaps. Leave out --step and --fill.")
        if options.fill or options.step:
            depth, curves = _with_all_rows(depth, curves)
        if options.fill:
            curves = _filled(replace(log, curves=curves), depth, derived, options.fill)
        if options.step:
            depth, curves = _resampled(depth, curves, options.step)
            curves = rederived(curves, depth, derived)
        marks = [name + FILLED for name in names if name + FILLED in curves]
        curves = in_final_form(curves, list(dict.fromkeys([*names, *marks])), options)
    warnings += [f"{name} has no value at all." for name, c in curves.items() if np.isnan(c.values).all()]
    notes = Notes({item.name: item for item in log.parameters if not item.name.startswith("OUTPUT_")})
    # An export of an export keeps the record of both.
    earlier = sum(bool(re.fullmatch(r"EXPORT\d*_INPUT", name)) for name in notes.items)
    label = f"export{earlier + 1 if earlier else ''}"
    notes.record(f"{label}_input", log.well.path, "Log that was exported")
    notes.record_all(label, options)
    well = replace(log.well, depth=depth, depth_unit=options.depth_unit or log.well.depth_unit, logs={})
    return Log(
        well, curves, tuple(notes.items.values()), log.config, log.assumptions, (*log.warnings, *warnings)
    )


def _unrated(log: Log, names: list[str], derived: list[Derived]) -> list[str]:
    """Ordinary logs are not expected to have a QC curve, but what comes from the waves is."""
    rated = {name for name, curve in log.curves.items() if log.quality_of(curve)}
    rated |= {each.name for each in derived if rated >= set(each.sources)}
    if not rated & set(names):
        raise UsageError(
            "--trusted-only needs QC curves, such as DTCO_QC, and none rates these curves. "
            "Export the full result, or leave the flag out."
        )
    lacking = [n for n in names if n not in rated and (is_wave(log.curves[n]) or n in ("VPVS", "PR"))]
    return [f"no QC curve rates {', '.join(lacking)}, so --trusted-only left all their values."] * bool(
        lacking
    )


def _flags_lost(log: Log, names: list[str]) -> list[str]:
    """Whoever receives a flagged value without its QC curve cannot tell it from a good one."""
    bare = (log.curves[name] for name in names if log.curves[name].quality not in (None, *names))
    counts = {c.name: (measured(c) & ~trusted_rows(log, c) & ~filled_rows(log, c)).sum() for c in bare}
    listed = ", ".join(f"{count:,} of {name}" for name, count in counts.items() if count)
    text = f"flagged values are written without their QC curves: {listed}. --trusted-only blanks them."
    return [text] * bool(listed)


def _with_all_rows(depth: Array, curves: Curves) -> tuple[Array, Curves]:
    """Rows that the log lacks become NULL rows, so that they are gaps like any other."""
    whole = without_missing_rows(depth)
    rows = np.full(len(whole), -1)
    rows[np.searchsorted(whole, depth)] = np.arange(len(depth))
    return whole, {
        name: replace(curve, values=at_rows(np.where(measured(curve), curve.values, np.nan), rows))
        for name, curve in curves.items()
    }


def _is_velocity(curve: Curve) -> bool:
    return units.dimension_of(curve.unit) == "velocity" and is_wave(curve)


def _marks(name: str, rows: Array) -> Curve:
    return Curve(name + FILLED, rows.astype(float), "", f"1 where {name} was filled in, and not measured", 0)


def _filled(log: Log, depth: Array, derived: list[Derived], longest: float) -> Curves:
    """A filled value has no error, coherence or QC of its own, so those curves keep their gaps."""
    curves, marked = dict(log.curves), {}
    for name, curve in log.curves.items():
        if kind_of(curve) is Kind.MEASURE and not re.search(r"_(COH|GOOD|PROB|SD)(_|$)", name):
            through = inverse if _is_velocity(curve) else np.asarray
            curves[name] = computed(curve, through(filled(depth, through(curve.values), longest)))
            marked[name] = filled_rows(log, curve) | (
                np.isnan(curve.values) & np.isfinite(curves[name].values)
            )
    for each in derived:
        marked[each.name] = np.logical_or.reduce(
            [marked.get(source, np.zeros(len(depth), bool)) for source in each.sources]
        )
    curves = rederived(curves, depth, derived)
    marks = (_marks(name, rows & np.isfinite(curves[name].values)) for name, rows in marked.items())
    return curves | {curve.name: curve for curve in marks}


def _resampled(depth: Array, curves: Curves, step: float) -> tuple[Array, Curves]:
    if step < _FINEST_STEP or np.ptp(depth) / step > limits.FRAMES:
        raise UsageError(f"a step of {step:g} m is finer than a log can be. Give a longer --step.")
    centres = multiples(depth[0], depth[-1], step)
    if not len(centres):
        raise UsageError(f"the log is only {np.ptp(depth):.2f} m long. Give a shorter --step.")
    blocks, middles, result = Blocks(depth, centres, step), nearest_rows(depth, centres), {}
    for name, curve in curves.items():
        kind, through = kind_of(curve), inverse if _is_velocity(curve) else np.asarray
        if kind is Kind.BITS:
            result[name] = replace(curve, values=blocks.bits(curve.values))
        elif kind is Kind.CODE:
            result[name] = replace(curve, values=at_rows(curve.values, middles))
        else:
            result[name] = computed(curve, through(blocks.mean(through(curve.values))))
    for name in (name for name in curves if name + FILLED in curves):
        result[name + FILLED] = _marks(
            name, (result[name + FILLED].values > 0) & np.isfinite(result[name].values)
        )
    return centres, result
