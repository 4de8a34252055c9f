"""The strings of casing, from options or the header, and what they make of the hole's diameter."""

import math
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from sonicproc.borehole import limits
from sonicproc.borehole.hole import Hole
from sonicproc.borehole.layers import Casing
from sonicproc.borehole.medium import check_nesting
from sonicproc.borehole.strings import USUAL_SLENDERNESS, String, bit_below, bit_for, stretches, thickness_of
from sonicproc.errors import UsageError
from sonicproc.io.logs import mnemonics
from sonicproc.model import Array
from sonicproc.parameters import Depth, Length, Parameters, Several, Weight
from sonicproc.steps import side_logs
from sonicproc.steps.base import Context
from sonicproc.units import INCH

_Diameter = Annotated[Length, AfterValidator(limits.CASING_DIAMETER.check)]
_Thickness = Annotated[Length, AfterValidator(limits.CASING_THICKNESS.check)]
_Weight = Annotated[Weight, AfterValidator(limits.CASING_WEIGHT.check)]
_LISTS = ("casing_diameter", "casing_thickness", "casing_weight", "casing_depth")


class CasingString(Parameters):
    """One string of casing, or a liner."""

    diameter: _Diameter = Field(description="Outer diameter.")
    thickness: _Thickness | None = Field(None, description="Thickness of its wall [from the weight].")
    weight: _Weight | None = Field(None, description="Weight for its length, as in 29lb/ft.")
    top: Depth | None = Field(None, description="Where it starts [the top of the well].")
    shoe: Depth | None = Field(None, description="Where it ends [the bottom of the well].")
    bit: Annotated[Length, AfterValidator(limits.HOLE_DIAMETER.check)] | None = Field(
        None, description="Diameter of the hole that was drilled for it [the bit size]."
    )

    @model_validator(mode="after")
    def _is_a_pipe(self) -> Self:
        if self.thickness and self.weight:
            raise ValueError("a casing's weight gives its thickness; give only one of them")
        check_nesting(None, (_pipe(self.diameter, self.thickness, self.weight),), self.bit or math.inf)
        return self


class CasingParameters(Parameters):
    """The casing, as one value of each list a string, or as `casing`."""

    casing_diameter: Several[_Diameter] | None = Field(
        None, description="Outer diameter of the casing, or of each string [the header's CSIZ]."
    )
    casing_thickness: Several[_Thickness] | None = Field(
        None, description="Thickness of the wall of each [from the weight]."
    )
    casing_weight: Several[_Weight] | None = Field(
        None, description="Weight of each, as in 29lb/ft [the header's CWEI]."
    )
    casing_depth: Several[Depth] | None = Field(
        None, description="The shoe of each: there is no steel below the deepest [the header's CBLO]."
    )
    casing: tuple[CasingString, ...] | None = Field(
        None, description="Strings by depth: a list of diameter, thickness or weight, top, shoe and bit."
    )

    @property
    def states_casing(self) -> bool:
        return bool(self.casing or self.casing_diameter)

    @model_validator(mode="after")
    def _has_one_value_a_string(self) -> Self:
        lists = {f"--{name.replace('_', '-')}": given for name in _LISTS if (given := getattr(self, name))}
        if self.casing and lists:
            raise ValueError(f"--casing describes every string; leave out {next(iter(lists))}")
        if self.casing_thickness and self.casing_weight:
            raise ValueError("a casing's weight gives its thickness; give only one of them")
        strings = len(self.casing_diameter or [None])
        for flag, given in lists.items():
            if len(given) != strings:
                raise ValueError(
                    f"{flag} has {len(given)} for {strings} of --casing-diameter; give one value a string"
                )
        return self


def with_casing(hole: Hole, parameters: Parameters, context: Context) -> Hole:
    """`hole` with its shoe and its `cased` stretches, in which its diameter becomes the bit's."""
    options = parameters if isinstance(parameters, CasingParameters) else CasingParameters()
    depth, unit = context.well.depth, context.well.depth_unit
    try:
        if options.casing:
            strings = [_listed(each, context) for each in options.casing]
            shoes = [string.shoe for string in strings]
        else:
            shoes = [mark.metres(unit) for mark in options.casing_depth or ()]
            shoes = shoes or list(filter(None, [side_logs.casing_shoe(context)]))
            strings = _flagged(options, shoes, context)
        shoe = max(shoes or [string.shoe for string in strings], default=None)
        hole = replace(hole, shoe=shoe, cased=stretches(strings, depth))
        if not hole.cased and options.states_casing:
            context.warn("no frame lies in the stated casing. Check its depths, or give --casing-depth.")
        stated = getattr(parameters, "hole_diameter", None)
        return replace(hole, diameter=_drilled(hole, strings, stated, context)) if hole.cased else hole
    except ValueError as error:
        raise UsageError(f"{error}.") from None


def _pipe(diameter: float, thickness: float | None, weight: float | None) -> Casing:
    usual = limits.CASING_THICKNESS.clip(diameter / USUAL_SLENDERNESS)
    return Casing(diameter, thickness or (thickness_of(diameter, weight) if weight else usual))


def _stated_pipe(diameter: float, thickness: float | None, weight: float | None, context: Context) -> Casing:
    pipe = _pipe(diameter, thickness, weight)
    if not thickness and not weight:
        context.assume(
            f"the {_inches(diameter)} casing is {pipe.thickness / INCH:.2f}in thick, as is usual; "
            "--casing-thickness or --casing-weight states it"
        )
    return pipe


def _listed(given: CasingString, context: Context) -> String:
    top = given.top.metres(context.well.depth_unit) if given.top else -math.inf
    shoe = given.shoe.metres(context.well.depth_unit) if given.shoe else math.inf
    if top >= shoe:
        raise ValueError(f"a casing cannot start at {given.top} and end at {given.shoe}; give a deeper shoe")
    return String(_stated_pipe(given.diameter, given.thickness, given.weight, context), top, shoe, given.bit)


def _flagged(options: CasingParameters, shoes: list[float], context: Context) -> list[String]:
    """The strings of the four lists. The header fills in for one string, if it speaks of the same pipe."""
    has_wall = bool(options.casing_thickness or options.casing_weight)
    if shoes and max(shoes) < context.well.depth.min() and not options.casing_diameter:
        return []
    header = side_logs.header_value(context, mnemonics.CASING_DIAMETER_NAMES, limits.CASING_DIAMETER)
    diameters = options.casing_diameter or ((header,) if header else ())
    if has_wall and not diameters:
        raise ValueError("the casing's thickness or weight needs its outer diameter; give --casing-diameter")
    if len(diameters) > 1 and not options.casing_depth:
        shoes = []
    if header and not (options.casing_diameter or has_wall or shoes or _was_drilled_for(header, context)):
        return []
    strings = []
    for index, diameter in enumerate(diameters):
        thickness, weight = (
            given[index] if given else None for given in (options.casing_thickness, options.casing_weight)
        )
        if not has_wall and header and math.isclose(diameter, header, rel_tol=0.01):
            thickness = side_logs.header_value(
                context, mnemonics.CASING_THICKNESS_NAMES, limits.CASING_THICKNESS
            )
            weight = side_logs.header_value(context, mnemonics.CASING_WEIGHT_NAMES, limits.CASING_WEIGHT)
        try:
            pipe = _stated_pipe(diameter, thickness, weight, context)
        except ValueError as error:
            if options.casing_diameter or has_wall:
                raise
            context.warn(f"the header's casing was ignored: {error}")
            return []
        strings.append(String(pipe, shoe=shoes[index] if shoes else math.inf))
    if strings and not options.casing_diameter:
        context.assume(f"the casing is {_inches(diameters[0])}, from the header; --casing-diameter states it")
    return strings


def _was_drilled_for(diameter: float, context: Context) -> bool:
    """Without a shoe, a header's casing may be the last one above an open hole. Its bit is then smaller."""
    return bool((_bit_size(context) > diameter).any())


def _bit_size(context: Context) -> Array:
    return side_logs.physical_curve(context, side_logs.BIT_SIZE_NAMES, limits.HOLE_DIAMETER)


def _drilled(hole: Hole, strings: list[String], stated: float | None, context: Context) -> Array:
    """(frames,) diameter of the hole. A caliper reads the pipe, and a bit too small for it is a later one."""
    diameter, is_open = hole.diameter.copy(), ~np.any([stretch.frames for stretch in hole.cased], axis=0)
    bits = np.full(len(diameter), stated) if stated else _bit_size(context)
    caliper = side_logs.physical_curve(context, side_logs.CALIPER_NAMES, limits.HOLE_DIAMETER)
    for casing, frames in hole.cased:
        outer = casing[-1]
        own = next(string.bit for string in strings if string.pipe is outer)
        fits = bits[frames] > outer.diameter
        if stated and not own and not is_open.any() and len(hole.cased) == 1:
            check_nesting(None, casing, stated)
        if not own and not fits.all():
            context.assume(
                f"the hole behind the {_inches(outer.diameter)} casing is {_inches(bit_for(outer))}, "
                "the usual bit for it; --hole-diameter, or 'bit' in --casing, states it"
            )
        diameter[frames] = own or np.where(fits, bits[frames], bit_for(outer))
        check_nesting(hole.tool, casing, diameter[frames].min())
        if (caliper[frames] > casing[0].diameter).mean() > 0.5:
            context.warn(
                f"the caliper reads more than the {_inches(casing[0].diameter)} of the casing around it. "
                "Check --casing-diameter, and give the shoe with --casing-depth."
            )
    if is_open.any() and np.isnan(diameter[is_open]).all():
        diameter[is_open] = below = bit_below(max(strings, key=lambda string: string.shoe).pipe)
        context.assume(
            f"the open hole is {_inches(below)}, the usual bit through its casing; --hole-diameter states it"
        )
    return diameter


def _inches(length: float) -> str:
    return f"{length / INCH:.5g}in"
