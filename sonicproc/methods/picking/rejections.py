"""Why the arrivals of one frame did not get a name, in the words of the rules that they failed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sonicproc.methods.picking.candidates import Candidates
from sonicproc.methods.picking.consistency import BELOW_MUD
from sonicproc.methods.picking.picks import Flag, Picks
from sonicproc.methods.picking.scores import CLEAR_SCORE, Named, score_of
from sonicproc.methods.picking.search import Family
from sonicproc.methods.picking.steel import is_steely
from sonicproc.methods.picking.waves import WAVES
from sonicproc.model import Array

_SAME_PEAK = 0.2  # relative; compensation moves a pick less than this from its peak


def rejections(
    found: Candidates, family: Family, picks: Mapping[str, Picks], limits: Mapping[str, Array], mud: float
) -> list[str]:
    """For each slot of one frame's candidates, why it is none of the family's waves; empty if it is one.

    `picks` hold that frame's result by wave, `limits` the user's (1, 2) slownesses, and `mud` is in s/m.
    """
    named = {
        name: Named(
            *(each.reshape(1, 1, 1) for each in (own.slowness, own.time, own.coherence, own.coherence))
        )
        for name, own in picks.items()
    }
    p = picks["p"]
    if family.head_waves and not np.isnan(p.time[0]):
        found = replace(found, delay=float(p.time[0] - p.slowness[0] * found.geometry.centre))
    if p.flags[0] & Flag.CASING and not is_steely(p.slowness)[0]:
        found = replace(found, steel=is_steely(found.slowness))
    slowness, time = found.slowness[0, 0], found.time[0, 0]
    reasons: list[dict[str, list[str]]] = [{} for _ in slowness]
    taken = np.isnan(slowness)
    for name, wave in WAVES.items():
        if wave.family is not family or not wave.curve or not wave.rules:
            continue
        own, (low, high) = picks[name], limits[name][0]
        distance = np.abs(slowness / own.slowness - 1) + np.abs(time - own.time) / found.window
        taken |= (distance == np.nanmin(distance, initial=np.inf)) & (distance < _SAME_PEAK)
        rules = {"it is outside your limits": ~((found.slowness < low) | (found.slowness > high))}
        if family.head_waves:
            rules["it is no faster than the mud"] = found.slowness < BELOW_MUD * mud
        else:
            rules["it is faster than the mud"] = found.slowness > BELOW_MUD * mud
        rules |= wave.rules(found, named)
        otherwise = (
            "an edit overrules it"
            if own.flags[0] & Flag.EDITED
            else "the other waves and frames speak against it"
        )
        for slot, why in enumerate(reasons):
            worst = min(rules, key=lambda rule: float(np.nan_to_num(rules[rule][0, 0, slot])))
            why.setdefault(otherwise if score_of(rules)[0, 0, slot] > CLEAR_SCORE else worst, []).append(
                wave.short
            )
    return [
        "" if used else "; ".join(f"not {' or '.join(waves)}, as {rule}" for rule, waves in why.items())
        for used, why in zip(taken, reasons, strict=True)
    ]
