"""Solving for the table of one well's tool and casing, and keeping it on disk."""

import hashlib
import math
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from sonicproc.borehole import relations
from sonicproc.borehole.layers import Casing, Material, Tool
from sonicproc.borehole.medium import layers_of
from sonicproc.borehole.modes.fields import Mode
from sonicproc.borehole.modes.mesh import COARSE
from sonicproc.borehole.modes.solver import solve
from sonicproc.borehole.modes.tables.axes import unwarped, without_gaps
from sonicproc.borehole.modes.tables.fitted import (
    BY_COMPRESSIONAL,
    DOUBT,
    SHEAR_ENDS,
    VALUE,
    Axes,
    FittedHole,
    softness,
)
from sonicproc.compiled import cache_folder
from sonicproc.model import Array

_SHEARS = 17  # 16% apart
_WARPED = {"stoneley": (0.02, 0.86, 10), "flexural": (0.24, 0.88, 41), "quadrupole": (0.4, 0.9, 41)}
_NUDGE = 1e-3  # of a logarithm, for derivatives
# The relative error of a curve is made of these. A sonde is not a rod: its modulus is this uncertain...
_ROD_ERROR = 0.25
# ...where the mode loses energy to the tool or the rock, other waves beside it are as strong...
_LEAK_ERROR = 0.4
# ...at and beyond a frequency at which it gives way to the tool's own mode, the rod says little...
_BREAK_ERROR = 0.5
# ...and where there is no mode, the head wave is read in its place.
_HEAD_WAVE_ERROR = 0.04
_MIXING = 6  # a power, with which a rod twice as fast as the mud leaves 0.3% in an 8.5 in hole
_KEPT = 300  # tables on disk, of about 50 kB


@dataclass(frozen=True)
class Site:
    """What a table is made for, in SI."""

    tool: Tool | None
    casing: tuple[Casing, ...]
    mud_slowness: float
    mud_density: float
    diameters: tuple[float, ...]
    """Two or more, rising."""


@lru_cache(maxsize=16)
def tabulated(mode: Mode, site: Site) -> FittedHole:
    """From the cache on disk, if it is there."""
    shears = np.exp(np.linspace(*SHEAR_ENDS, _SHEARS))
    compressional = relations.usual_compressional(shears)
    density, bore = relations.gardner_density(compressional), site.casing[0].bore if site.casing else 0.0
    usual = np.log([compressional / shears, np.full(_SHEARS, site.mud_slowness), site.mud_density / density])
    usual[0] = [softness(each) for each in usual[0]]
    folder, name = cache_folder(), hashlib.sha256(repr((mode, site)).encode()).hexdigest()[:24]
    path = folder and folder / f"curves-{name}.npy"
    solved = _load(path, (len(site.diameters), _SHEARS, DOUBT + 1, _WARPED[mode][2]))
    if solved is None:
        rocks = [Material(*each) for each in zip(compressional, shears, density, strict=True)]
        solved = np.array([[_terms(mode, site, size, rock) for rock in rocks] for size in site.diameters])
        solved = solved.astype(np.float32)
        _keep(path, solved)
    return FittedHole.of(solved, Axes(np.log(site.diameters), usual.T, _WARPED[mode][:2], bore))


def _terms(mode: Mode, site: Site, diameter: float, rock: Material) -> Array:
    """(terms, frequencies) for one hole and rock."""
    mud, more = Material.fluid(site.mud_slowness, site.mud_density), math.exp(_NUDGE)
    ratio = rock.compressional / rock.shear
    inside = site.casing[0].bore if site.casing else diameter
    frequencies = unwarped(np.linspace(*_WARPED[mode]), inside, site.mud_slowness, rock.shear)
    found = solve(mode, frequencies, layers_of(rock, mud, diameter, site.tool, site.casing), None, COARSE)
    rod = site.tool if not site.tool or site.tool.is_collar else site.tool.stiffer(1 / more)
    changes = (
        (replace(rock, compressional=rock.compressional * more), mud, site.tool),
        (rock, replace(mud, compressional=mud.compressional * more), site.tool),
        (replace(rock, density=rock.density / more), mud, site.tool),
        (rock, mud, rod),
    )
    same = found.perturbed(found.layers)
    nudged = [found.perturbed(layers_of(r, m, diameter, tool, site.casing)) for r, m, tool in changes]
    terms = np.vstack([found.slowness.real, (np.array(nudged) - same).real / _NUDGE]) / rock.shear
    terms[BY_COMPRESSIONAL] *= _NUDGE / (softness(np.log(more * ratio)) - softness(np.log(ratio)))
    absent = np.isnan(terms[VALUE])
    leak = np.nan_to_num(found.slowness.imag / found.slowness.real)
    doubt = np.hypot(_ROD_ERROR * np.nan_to_num(terms[DOUBT] / terms[VALUE]), _LEAK_ERROR * leak)
    if mode == "stoneley":
        tube = relations.tube_slowness(1.0, mud.compressional / rock.shear, mud.density / rock.density)
        terms[VALUE] = np.nan_to_num(without_gaps(terms[VALUE]), nan=float(tube))
        doubt = np.hypot(doubt, _soft_rod(site, inside))
    else:
        # Just under its cut-off the quadrupole wave leaks, and is faint beside the head wave.
        absent |= (terms[VALUE] < 1) & (mode == "quadrupole")
        terms[:, absent] = 0
        terms[VALUE, absent] = 1
        steps = np.diff(np.log(terms[VALUE]), append=np.log(terms[VALUE, -1]))
        broken = np.cumsum(np.maximum(-steps, 0)) + np.abs(np.diff(steps, prepend=0))
        doubt = np.hypot(doubt, _BREAK_ERROR * broken)
    # The flexural wave is one with the head wave far below its knee, and is then not missing.
    missing = absent & (np.linspace(*_WARPED[mode]) > 0.5 * (mode == "flexural"))
    terms[DOUBT] = np.hypot(doubt, missing * _HEAD_WAVE_ERROR)
    return np.where(np.isnan(terms), 0, terms)


def _soft_rod(site: Site, diameter: float) -> float:
    """A rod's own wave mixes with the Stoneley wave as their speeds meet, or if it is the slower."""
    if not site.tool:
        return 0.0
    bar = math.sqrt(site.tool.density / site.tool.stiffness)
    return float((site.tool.diameter / diameter) ** 2 * min(bar / site.mud_slowness, 1) ** _MIXING)


def _load(path: Path | None, shape: tuple[int, ...]) -> Array | None:
    """A file that cannot be read is a miss."""
    with suppress(OSError, ValueError, EOFError):
        if (
            path
            and (solved := np.load(path, allow_pickle=False)).shape == shape
            and np.isfinite(solved).all()
        ):
            return np.asarray(solved, np.float32)
    return None


def _keep(path: Path | None, solved: Array) -> None:
    if not path:
        return
    with suppress(OSError):
        handle, name = tempfile.mkstemp(".npy", "curves-new-", path.parent)
        with os.fdopen(handle, "wb") as file:
            np.save(file, solved)
        Path(name).replace(path)
        for old in sorted(path.parent.glob("curves-*.npy"), key=os.path.getmtime)[:-_KEPT]:
            old.unlink()
