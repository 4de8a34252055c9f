"""Tracks for ordinary logs, for `moduli`, and for any step that has no layout of its own."""

from collections import defaultdict

import numpy as np

from sonicproc.engine.summary import BAD_RECEIVERS
from sonicproc.model import Curve, Log
from sonicproc.plots.canvas import BLUE, GREEN, INK, RED, SERIES
from sonicproc.plots.results import StepResult, flag_track
from sonicproc.plots.tracks import Group, Line, line_track
from sonicproc.steps.base import Step
from sonicproc.steps.registry import find_step

_REFERENCE = {"GR": ("Gamma ray", GREEN), "CALI": ("Caliper", INK)}
_WIDTH = 1.5  # inches
_LEAST_SPAN = 0.1  # of a log's size, so that the noise of a steady one does not fill its track


def plain_groups(result: StepResult) -> list[Group]:
    """A track for each unit, and for each curve that has none."""
    step = find_step(result.name)
    assert isinstance(step, Step)
    names = step.plan(step.parameters.model_validate(result.given), result.log.well).curves
    sharing: dict[tuple[str, str], list[str]] = defaultdict(list)
    companions = {link for curve in result.log.curves.values() for link in (curve.quality, curve.error)}
    for name in names:
        if (curve := result.curve(name)) and curve.name not in companions and name != BAD_RECEIVERS:
            sharing[curve.unit, "" if curve.unit else name].append(name)
    tracks, drawn = [], []
    for (unit, _), members in sharing.items():
        lines = [result.line(name, SERIES[at % len(SERIES)], band=True) for at, name in enumerate(members)]
        tracks.append(
            line_track(members[0] if len(members) == 1 else result.name.capitalize(), _WIDTH, lines, unit)
        )
        drawn += lines
    return [Group.of(result.label, *tracks, flag_track(drawn))]


def moduli_groups(result: StepResult) -> list[Group]:
    moduli = [result.line(name, colour) for name, colour in (("GMOD", RED), ("KMOD", BLUE), ("EMOD", INK))]
    times = [result.line("ITT", BLUE), result.line("ITTS", RED)]
    tracks = line_track("Dynamic moduli", 1.8, moduli, "GPa"), line_track("One-way time", 1.2, times, "ms")
    return [Group.of(result.label, *tracks)]


def reference_group(log: Log, kept: list[str]) -> Group:
    """Gamma ray and caliper, by which a reader knows the rock and the hole, and the logs that were `kept`."""
    curves: list[Curve] = [
        log.well.logs[name] for name in dict.fromkeys([*_REFERENCE, *kept]) if name in log.well.logs
    ]
    tracks = []
    for curve in curves:
        title, colour = _REFERENCE.get(curve.name, (curve.name, INK))
        size = np.abs(curve.values[np.isfinite(curve.values)]).max(initial=0)
        tracks.append(
            line_track(title, 0.85, [Line(curve.name, curve.values, colour)], curve.unit, _LEAST_SPAN * size)
        )
    return Group.of("input", *tracks)
