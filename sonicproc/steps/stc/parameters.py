"""What `stc` can be told."""

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from sonicproc.model import Array, Well
from sonicproc.parameters import Angle, Depth, Duration, Frequency, Parameters, Range, Slowness
from sonicproc.steps.base import StepParameters
from sonicproc.steps.hole import HoleParameters


class Bounds(Parameters):
    """Slowness limits within a depth zone."""

    top: Depth | None = Field(None, description="Top of the zone [the top of the well].")
    bottom: Depth | None = Field(None, description="Bottom of the zone [the bottom of the well].")
    p: Range[Slowness] | None = Field(None, description="Limits on the P wave.")
    s: Range[Slowness] | None = Field(None, description="Limits on shear, monopole and dipole.")
    stoneley: Range[Slowness] | None = Field(None, description="Limits on the Stoneley wave.")


class PickerParameters(HoleParameters):
    """What every step that rests on the picker takes."""

    compensate: bool = Field(
        True,
        description="Take caves out of P and monopole shear, by the mean of receiver and transmitter modes.",
    )


class StcParameters(PickerParameters, StepParameters):
    """Compressional, shear and Stoneley slowness by semblance, from every firing."""

    bearing_curve: str | None = Field(None, description="Curve with the azimuth of the x dipole [P1AZ].")
    bearing_offset: Angle | None = Field(
        None, description="Angle to add to that curve, such as a declination."
    )
    firing: str | None = Field(
        None, description="Use only this firing, or kind of source [one of each kind]."
    )
    p_range: Range[Slowness] | None = Field(None, description="Limits on the P wave, as in 50us/ft:120us/ft.")
    s_range: Range[Slowness] | None = Field(None, description="Limits on shear, monopole and dipole.")
    stoneley_range: Range[Slowness] | None = Field(None, description="Limits on the Stoneley wave.")
    bounds: tuple[Bounds, ...] = Field(
        (), description="Limits by depth zone: a list of top, bottom, p, s and stoneley. Later zones win."
    )
    window: Duration | None = Field(None, description="Window for P and monopole shear [about two periods].")
    low_cut: Frequency | None = Field(
        None, description="High-pass that keeps the Stoneley wave off P and shear [0.4 of their frequency]."
    )
    semblance: Literal["windowed", "windowless", "svd"] = Field(
        "windowed", description="Plain, on the analytic signal, or with each data window cut to low rank."
    )
    window_rank: int = Field(1, ge=1, le=16, description="Rank that `svd` semblance keeps.")
    dip_filter: bool = Field(False, description="Leave out the frequencies at which a slowness is aliased.")
    panel_filter: Literal["none", "svd", "nmf"] = Field("none", description="Cut each panel to low rank.")
    panel_rank: int = Field(5, ge=1, le=16, description="Components that the panel filter keeps.")
    by_component: bool = Field(
        False, description="Track each wave on its own component of the filtered panel."
    )
    multishot: int | None = Field(
        None, ge=2, description="Sharpen P and monopole shear with sub-arrays of this many receivers."
    )
    edits: Path | None = Field(
        None, description="A table of depth ranges in which to null, set or pick a wave again."
    )
    p_guide: str | None = Field(
        None, description="A slowness curve near which P must lie, whatever the rules say."
    )
    s_guide: str | None = Field(None, description="The same for shear.")
    stoneley_guide: str | None = Field(None, description="The same for the Stoneley wave.")
    guide_tolerance: float = Field(
        10.0, gt=0, le=60, description="How far from its guide a pick may lie, in percent."
    )

    def limits(self, wave: Literal["p", "s", "stoneley"] | None, well: Well) -> Array:
        """The user's (frames, 2) limits on a wave; NaN where there are none."""
        limits = np.full((len(well.depth), 2), np.nan)
        if wave is None:
            return limits
        if whole := getattr(self, f"{wave}_range"):
            limits[:] = whole
        for zone in self.bounds:
            top = zone.top.metres(well.depth_unit) if zone.top else -np.inf
            bottom = zone.bottom.metres(well.depth_unit) if zone.bottom else np.inf
            if within := getattr(zone, wave):
                limits[(well.depth >= top - 1e-6) & (well.depth <= bottom + 1e-6)] = within
        return limits
