"""The units and the names under which curves are delivered."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sonicproc import units
from sonicproc.engine.delivery.curves import in_unit, is_wave, owner_of
from sonicproc.engine.delivery.options import ExportOptions
from sonicproc.engine.finishing import FILLED
from sonicproc.errors import UsageError, suggest
from sonicproc.io.formats.base import DEPTH_NAME
from sonicproc.io.logs.mnemonics import VENDOR_NAMES
from sonicproc.model import Curve

# How the names of a slowness and of its velocity start. Others trade DT for V.
_STARTS = (("DTCO", "VP"), ("DTST", "VST"), ("DTSF", "VSF"), ("DTSS", "VSS"), ("DTSM", "VS"))
_USUAL = {other: name for name, others in VENDOR_NAMES.items() for other in others}


def in_final_form(
    curves: Mapping[str, Curve], names: Sequence[str], options: ExportOptions
) -> dict[str, Curve]:
    """The curves `names`, in that order, converted and renamed."""
    unit = options.slowness_unit or options.velocity_unit
    converted = {name: _converted(curves, name, unit) if unit else curves[name] for name in names}
    inverted = [
        n for n in names if units.dimension_of(converted[n].unit) != units.dimension_of(curves[n].unit)
    ]
    new = {
        name: _inverse_name(name, bool(options.velocity_unit), names)
        for name in inverted
        if is_wave(curves[name])
    }
    new |= _asked_names(options.rename, names, new)
    # Companions follow their curve, so that a reader still finds them.
    for name in list(new):
        for mark, link in (
            ("_QC", curves[name].quality),
            ("_ERR", curves[name].error),
            (FILLED, name + FILLED),
        ):
            if link and link.replace(mark, "", 1) == name:
                new.setdefault(link, new[name] + mark)
    final = {name: new.get(name, name) for name in names}
    for name, written in final.items():
        if list(final.values()).count(written) > 1 or (written != name and DEPTH_NAME.fullmatch(written)):
            raise UsageError(f"two curves would be called {written}. Give one another name with --rename.")
    return {
        final[name]: _described(converted[name], name in inverted, final).renamed(final) for name in names
    }


def _converted(curves: Mapping[str, Curve], name: str, unit: str) -> Curve:
    curve = curves[name]
    dimension = units.dimension_of(curve.unit)
    owner = owner_of(curves, curve)
    # A slowness by its name, whose unit is missing or wrong, must not pass as converted.
    if is_wave(owner) or dimension == units.dimension_of(unit) == "slowness" or name in _USUAL:
        return in_unit(curves, name, unit)
    return curve


def _inverse_name(name: str, to_velocity: bool, others: Sequence[str]) -> str:
    if (
        to_velocity
        and name in _USUAL
        and not any(_USUAL.get(each) == _USUAL[name] for each in set(others) - {name})
    ):
        name = _USUAL[name]
    for old, new in _STARTS if to_velocity else (pair[::-1] for pair in _STARTS):
        if re.match(rf"{old}(?![A-Z])", name):
            return new + name.removeprefix(old)
    return f"V{name.removeprefix('DT')}" if to_velocity else f"DT{name.removeprefix('V')}"


def _asked_names(
    renamings: Sequence[str], names: Sequence[str], automatic: Mapping[str, str]
) -> dict[str, str]:
    """A velocity may be called by its own name or by that of its slowness."""
    known = {new: old for old, new in automatic.items()} | {name: name for name in names}
    asked = {}
    for old, _, new in (text.upper().partition("=") for text in renamings):
        if old.strip() not in known:
            raise UsageError(f"--rename: no curve '{old}' is exported. {suggest(old, names)}")
        asked[known[old.strip()]] = new.strip()
    return asked


def _described(curve: Curve, inverted: bool, final: Mapping[str, str]) -> Curve:
    text = curve.description
    if inverted:
        other = {"slowness": "velocity", "velocity": "slowness"}
        text = re.sub("slowness|velocity", lambda word: other[word[0].lower()], text, flags=re.IGNORECASE)
    if (owner := curve.name.removesuffix(FILLED)) != curve.name:
        text = text.replace(owner, final.get(owner, owner))
    return replace(curve, description=text)
