"""The tracks as data for the page's script: a description in JSON, which refers to arrays by number."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from sonicproc.io.text import inert
from sonicproc.model import Log
from sonicproc.plots.depth import DepthGrid
from sonicproc.plots.flags import bits_of, meanings
from sonicproc.plots.header import scale_ticks
from sonicproc.plots.layers import BAND_SIGMAS, with_colours
from sonicproc.plots.report.packing import (
    affordable_shades,
    column_edges,
    packed_codes,
    packed_floats,
    packed_image,
    packed_series,
)
from sonicproc.plots.tracks import Columns, Group, Line, Track

Data = dict[str, Any]
# Bytes for the arrays of up to so many frames, and in proportion beyond. Base64 makes it a third more.
_BUDGET, _BUDGET_FRAMES = 16e6, 20_000
_ON_SCREEN = 0.7  # a track is at least this wide, against its width in print beside type of the same size


def viewer_data(log: Log, groups: Sequence[Group]) -> tuple[Data, list[bytes]]:
    frames, grid, describer = len(log.depth), DepthGrid(log.depth, 2), _Describer(log)
    tracks = [(group.title, with_colours(track, frames)) for group in groups for track in group.tracks]
    described = [{"group": inert(group), **describer.track(track)} for group, track in tracks]
    places = {"depth": log.depth, "tops": grid.tops, "bottoms": grid.bottoms}
    data: Data = {
        name: describer.add(packed_floats(values.astype(np.float64))) for name, values in places.items()
    }
    images = [(track, own) for (_, track), own in zip(tracks, described, strict=True) if track.image]
    budget = _BUDGET * max(frames / _BUDGET_FRAMES, 1) - sum(map(len, describer.blobs))
    shades = affordable_shades([track for track, _ in images], frames, budget)
    for track, own in images:
        own["image"] = _image(track, shades) | {"codes": describer.add(packed_image(track, frames, shades))}
    data |= {"unit": log.well.depth_unit, "sigmas": BAND_SIGMAS, "tracks": described}
    return data, list(describer.blobs)


def _image(track: Track, shades: int) -> Data:
    assert track.image and track.image.scale
    return {
        "name": inert(track.image.name),
        "range": [track.image.scale.low, track.image.scale.high],
        "edges": column_edges(track).tolist(),
        "colours": [
            to_hex(colour) for colour in colormaps[track.image.colour_map](np.linspace(0, 1, shades))
        ],
    }


class _Describer:
    def __init__(self, log: Log) -> None:
        self.blobs: dict[bytes, int] = {}
        self._log = log

    def add(self, blob: bytes) -> int:
        """Its number. A curve that is in several tracks is kept once."""
        return self.blobs.setdefault(blob, len(self.blobs))

    def track(self, track: Track) -> Data:
        scale = track.scale
        ticks = [] if track.columns else scale_ticks(scale, _ON_SCREEN * track.width)
        return {
            "title": inert(track.title),
            "width": track.width,
            "sides": list(map(float, scale.sides)),
            "unit": inert(scale.unit),
            "logarithmic": scale.logarithmic,
            "ticks": [[value, label] for value, label, _ in ticks],
            "lines": [self._line(line, scale.unit) for line in track.lines],
            "columns": track.columns and self._columns(track.columns),
            "waves": track.waves,
        }

    def _line(self, line: Line, unit: str) -> Data:
        """A curve's error is there to be read out, even where it is not drawn as a band."""
        error, curve = line.error, self._log.curves.get(line.name)
        if curve and curve.values is line.values:
            unit, stated = curve.unit, self._log.error_of(curve)
            error = stated.values if error is None and stated and stated.unit == unit else error
        flags = meanings(line.quality).items() if line.quality else ()
        series = {"values": line.values, "error": error, "flagged": line.flagged}
        series["bits"] = bits_of(line.quality) if line.quality else None
        return {
            "name": inert(line.name),
            "unit": inert(unit),
            "colour": to_hex(line.colour),
            "style": line.style,
            "band": line.error is not None,
            "flags": [[bit, meaning.name, meaning.reason] for bit, meaning in flags],
            **{key: None if each is None else self.add(packed_series(each)) for key, each in series.items()},
        }

    def _columns(self, columns: Columns) -> Data:
        return {
            "names": list(map(inert, columns.names)),
            "key": [[inert(meaning), to_hex(colour)] for meaning, colour in columns.key],
            "ranked": columns.ranked,
            "codes": self.add(packed_codes(columns.codes)),
            "rated": [self._line(line, "") for line in columns.rated],
        }
