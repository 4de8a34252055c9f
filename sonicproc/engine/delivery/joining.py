"""Runs that lie on one set of rows, joined into one log. No value is averaged or interpolated."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sonicproc.engine.delivery.curves import Kind, in_unit, kind_of, measured, quality_bits, trusted_rows
from sonicproc.engine.delivery.derived import Derived, derived_curves, is_integral, rederived
from sonicproc.engine.finishing import FILLED
from sonicproc.errors import naming
from sonicproc.io.logs.links import quality_names
from sonicproc.methods.logs.agreement import best_runs
from sonicproc.methods.logs.sampling import at_rows, nearest_rows
from sonicproc.methods.picking.picks import Flag
from sonicproc.model import Array, Curve, Log

RUN = "RUN"
RUN_CURVE = re.compile(rf"(.+_)?{RUN}")
_KEYED = re.compile(r"1 \S")  # how the description of a log of text starts: its key


class Runs:
    """Each run's curves at the rows `depth`, in the unit of the first run that has them."""

    def __init__(self, runs: Sequence[Log], depth: Array, warnings: list[str]) -> None:
        self._depth = depth
        rows = [nearest_rows(run.well.depth, depth) for run in runs]
        self.covered = np.array(rows) >= 0
        self._derived = _derived_in_all(runs)
        self.curves = _joinable(runs, self._derived, warnings)
        self._logs = []
        for run, own in zip(runs, rows, strict=True):
            with naming(run.well.path):
                held = [
                    in_unit(run.curves, name, curve.unit)
                    for name, curve in self.curves.items()
                    if name in run
                ]
            self._logs.append(
                replace(run, curves={c.name: replace(c, values=at_rows(c.values, own)) for c in held})
            )

    def at_depths(self, joints: Sequence[float], numbers: Sequence[int]) -> dict[str, Curve]:
        """Each run down to its joint, which belongs to the next. `numbers` name the runs."""
        choice = np.searchsorted(joints, self._depth, side="right")
        choice = np.where(self.covered[choice, np.arange(len(choice))], choice, -1)
        curves = {name: self._taken(name, choice) for name in self.curves}
        return rederived(curves, self._depth, self._derived) | {RUN: _run_curve(RUN, "row", choice, numbers)}

    def by_error(self, numbers: Sequence[int]) -> dict[str, Curve]:
        """Each wave from its best run, with all its companions. Other curves go with the first wave."""
        waves = _waves(self.curves)
        if not waves:
            measures = [name for name, curve in self.curves.items() if kind_of(curve) is Kind.MEASURE]
            waves = {"row": (measures, [])}
        choices = {title: self._best(judged) for title, (judged, _) in waves.items()}
        leading = next(iter(choices))
        wave_of = {name: title for title, (_, members) in waves.items() for name in members}
        curves = {}
        for name in self.curves:
            owner = name.removesuffix(FILLED)
            choice = choices[wave_of.get(owner, leading)]
            if owner not in wave_of:
                holding = self.covered & np.array([[owner in log] for log in self._logs])
                first = np.where(holding.any(axis=0), holding.argmax(axis=0), -1)
                choice = np.where(holding[choice, np.arange(len(choice))], choice, first)
            curves[name] = self._taken(name, choice)
        marks = [
            _run_curve(RUN if title == leading else f"{title}_{RUN}", title, choice, numbers)
            for title, choice in choices.items()
        ]
        return rederived(curves, self._depth, self._derived) | {curve.name: curve for curve in marks}

    def _best(self, names: Sequence[str]) -> Array:
        shape = (len(self._logs), len(names), len(self._depth))
        present, trusted, errors = np.zeros(shape, bool), np.zeros(shape, bool), np.full(shape, np.nan)
        for at, log in enumerate(self._logs):
            for place, curve in (
                (place, log.curves[name]) for place, name in enumerate(names) if name in log
            ):
                present[at, place], trusted[at, place] = measured(curve), trusted_rows(log, curve)
                if error := log.error_of(curve):
                    errors[at, place] = error.values
                # Somebody looked at that row and ruled on it, which another run must not undo.
                errors[at, place, quality_bits(log, curve) == Flag.EDITED] = 0
        holding = np.array([[any(name in log for name in names) or not names] for log in self._logs])
        return best_runs(
            self.covered & (holding | ~(self.covered & holding).any(axis=0)), present, trusted, errors
        )

    def _taken(self, name: str, choice: Array) -> Curve:
        values, decimals = np.full(len(choice), np.nan), 0
        for at, log in enumerate(self._logs):
            if name in log:
                values[choice == at] = log[name][choice == at]
                decimals = max(decimals, log.curves[name].decimals)
        return replace(self.curves[name], values=values, decimals=decimals)


def _run_curve(name: str, title: str, choice: Array, numbers: Sequence[int]) -> Curve:
    return Curve(name, at_rows(np.array(numbers), choice), "", f"Number of the run that gave this {title}", 0)


def _derived_in_all(runs: Sequence[Log]) -> list[Derived]:
    found = [{each.name: each for each in derived_curves(run)} for run in runs]
    return [
        derived
        for name, derived in {name: each for own in found for name, each in own.items()}.items()
        if all(own.get(name) == derived for own, run in zip(found, runs, strict=True) if name in run)
    ]


def _joinable(runs: Sequence[Log], derived: list[Derived], warnings: list[str]) -> dict[str, Curve]:
    """Each curve as the first run that has it describes it."""
    curves = {}
    for name in dict.fromkeys(name for run in runs for name in run if not RUN_CURVE.fullmatch(name)):
        held = [run.curves[name] for run in runs if name in run]
        curve = next((each for each in held if np.isfinite(each.values).any()), held[0])
        keys = {each.description for each in held if _KEYED.match(each.description)}
        if is_integral(curve) and name not in [each.name for each in derived]:
            warnings.append(
                f"{name} is left out: each run sums it from its own top. Run moduli on the result."
            )
        elif len(keys) > 1 and kind_of(curve) is Kind.CODE:
            warnings.append(f"{name} is left out: its codes mean other things in each run.")
        else:
            links = (
                next(filter(None, each), None)
                for each in zip(*((c.quality, c.error) for c in held), strict=True)
            )
            curves[name] = curve.rated_by(*links)
    return curves


def _waves(curves: Mapping[str, Curve]) -> dict[str, tuple[list[str], list[str]]]:
    """By title, the curves by which a wave is judged, and all that go with it."""
    rated = quality_names(curves) | {name: c.quality for name, c in curves.items() if c.quality in curves}
    waves: dict[str, tuple[list[str], list[str]]] = {}
    for quality in (name for name in curves if name in rated.values()):
        members = [name for name in curves if rated.get(name) == quality]
        title = quality.replace("_QC", "", 1)
        # The two shears that DTSM is chosen from go with it, and the slow shear with the fast one.
        parent = re.sub(r"^DTSS", "DTSF", re.sub(r"^DTSM_(MONO|DIP|QUAD)", "DTSM", title))
        judged, held = waves.setdefault(parent if parent in curves else title, ([], []))
        held += [*members, *filter(None, (curves[name].error for name in members)), quality]
        if parent == title or parent not in curves:
            judged += (
                [title] if title in curves else [n for n in members if kind_of(curves[n]) is Kind.MEASURE]
            )
    return waves
