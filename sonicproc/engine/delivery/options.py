"""The flags of `export`, `compare` and `splice`."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from sonicproc.parameters import Depth, Length, Parameters, Several, SignedLength

_NAME = r"[^\s=.:~#{}|\\]+"  # what a LAS mnemonic may hold


def _renaming(text: str) -> str:
    if not re.fullmatch(rf"[^=]+=\s*{_NAME}", text) or not text.partition("=")[2].isascii():
        raise ValueError(f"'{text}' is not OLD=NEW, as in DTCO=DT; a name is ASCII without blanks or dots")
    return text


class ExportOptions(Parameters):
    """What a delivered log holds."""

    curves: Several[str] = Field((), description="Curves to write, in this order. * is a wildcard [all].")
    rename: Several[Annotated[str, AfterValidator(_renaming)]] = Field(
        (), description="New names, as in DTCO=DT,DTSM=DTS."
    )
    trusted_only: bool = Field(
        False, description="Write NULL where a value has a QC bit, other than an edit's."
    )
    fill: Length | None = Field(
        None, description="Bridge gaps up to this long, as in 3m, and mark them in <NAME>_FILLED."
    )
    step: Length | None = Field(None, description="Resample to this step, as in 1ft. Travel time is kept.")
    depth_unit: Literal["m", "ft"] | None = Field(None, description="Unit of the depths written [the log's].")
    slowness_unit: Literal["us/ft", "us/m"] | None = Field(None, description="Write slownesses in this unit.")
    velocity_unit: Literal["m/s", "km/s", "ft/s"] | None = Field(
        None, description="Write velocities in place of slownesses: VP for DTCO, VS for DTSM."
    )

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if self.slowness_unit and self.velocity_unit:
            raise ValueError("give --slowness-unit or --velocity-unit, not both")
        return self


class MatchOptions(Parameters):
    max_shift: Length = Field(5.0, description="The greatest depth shift to look for.")


class CompareOptions(MatchOptions):
    """How two logs are compared."""

    curves: Several[str] = Field(
        (), description="Curves to compare, as in DTCO or, where the names differ, DTCO=DT4P [those in both]."
    )
    shift: SignedLength | None = Field(None, description="Add this to the second log's depths [matched].")


class SpliceOptions(MatchOptions):
    """How runs are joined."""

    at: Several[Depth] = Field(
        (), description="Depths at which each run hands over to the next [the better run, row by row]."
    )
    match_depth: bool = Field(False, description="Shift each run onto the depths of the first.")
    curves: Several[str] = Field((), description="Curves to write, in this order. * is a wildcard [all].")
