"""The one table of the names by which logs and header parameters are known."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from sonicproc import units
from sonicproc.borehole import limits
from sonicproc.borehole.limits import Limits


@dataclass(frozen=True)
class Standard:
    """A log that steps ask for by `name`."""

    name: str
    others: str
    """The other mnemonics that it goes by, the best first."""
    allowed: Limits | None = None
    in_headers: bool = False
    """It may also be a header parameter."""

    def among(self, names: Iterable[str]) -> list[tuple[int, str, str]]:
        """Those of `names` that stand for this log, the best first: (rank, name, unit that the name spells).

        A mnemonic may be followed by the number of a copy, as in CALI:2, or by a unit, as in CALI_MM.
        """
        ranks = {name: rank for rank, name in enumerate((self.name, *self.others.split()))}
        dimension = self.allowed and self.allowed.dimension
        found = []
        for name in names:
            for stem, ending in [
                (name, ""),
                *((name[: m.start()], name[m.end() :]) for m in _JOINT.finditer(name)),
            ]:
                is_unit = dimension is not None and units.dimension_of(ending) == dimension
                if stem in ranks and (is_unit or not ending or ending.isdecimal()):
                    found.append(
                        (ranks[stem] + len(ranks) * bool(ending), name, units.usual(ending) * is_unit)
                    )
                    break
        return sorted(found)


_JOINT = re.compile(r"[_.:#/ -]")

BIT_SIZE = Standard("BS", "BIT BITSIZE BIT_SIZE BIT_DIAMETER 钻头直径", limits.HOLE_DIAMETER, in_headers=True)
CALIPER = Standard(
    "CALI",
    "CAL CALIPER CALLIPER HCAL LCAL CALS CALX CAL1 C1 HD HDAR DCAV UCAV HOLE_DIAMETER BOREHOLE_DIAMETER "
    "ДС КАВЕРНОМЕР 井径",
    limits.HOLE_DIAMETER,
)
DENSITY = Standard(
    "RHOB",
    "RHOZ RHOM DEN DENS ZDEN DENSITY BULK_DENSITY RHO8 ROBB ГГКП ГГК-П ПЛОТНОСТЬ 密度",
    limits.ROCK_DENSITY,
)
MUD_DENSITY = Standard(
    "RHOMUD",
    "DFD MW MUDWEIGHT MUD_WEIGHT MUDWT MUDD MUD_DENSITY MWIN",
    limits.MUD_DENSITY,
    in_headers=True,
)
# Not DTF or DTM, which as curves are the fluid and the matrix of sonic porosity.
MUD_SLOWNESS = Standard("DTMUD", "DT_MUD MUD_DT MUD_SLOWNESS", limits.MUD_SLOWNESS, in_headers=True)
GAMMA_RAY = Standard("GR", "GRC ECGR HGR SGR HSGR GAMMA GAMMA_RAY")

# The bit size comes first, since a caliper is checked against it.
STANDARD_LOGS = {log.name: log for log in (BIT_SIZE, CALIPER, DENSITY, MUD_DENSITY, MUD_SLOWNESS, GAMMA_RAY)}

VENDOR_NAMES = {
    "DTCO": ("DTCO", "DT4P", "DTC", "DTRP", "DT"),
    "DTSM": ("DTSM", "DT4S", "DTS", "DTRS", "DT2", "DT1"),
    "DTST": ("DTST", "DT3"),
}
"""What service companies call our slownesses, the best first."""
POROSITY_NAMES = ("PHIT", "PHIE", "POR", "PHI", "POROSITY")
HEADER_MUD_SLOWNESS_NAMES = ("DTF", "FVEL")
"""Often only a default of the logging software: a starting value, to be checked against the data."""
CASING_SHOE_NAMES = ("CBLO", "CBL", "CSGL", "CASING_SHOE", "CASING_BOTTOM", "CBDR", "CBD", "CSGD", "CSD")
"""The logger's depth before the driller's."""
CASING_DIAMETER_NAMES = ("CSIZ", "CSOD", "CASOD", "CASING_OD", "CASING_SIZE", "CASING_DIAMETER")
CASING_THICKNESS_NAMES = ("THNO", "CTHI", "CASING_THICKNESS")
CASING_WEIGHT_NAMES = ("CWEI", "CSWT", "CASEWT", "CASING_WEIGHT")
CASING_NAMES = (*CASING_SHOE_NAMES, *CASING_DIAMETER_NAMES, *CASING_THICKNESS_NAMES, *CASING_WEIGHT_NAMES)
TOOL_DIAMETER_NAMES = ("TOOL_DIAMETER", "TOOL_OD", "SONDE_DIAMETER")
COLLAR_DIAMETER_NAMES = ("COLLAR_DIAMETER", "COLLAR_OD")
COLLAR_BORE_NAMES = ("COLLAR_BORE", "COLLAR_ID")
TOOL_NAMES = (*TOOL_DIAMETER_NAMES, *COLLAR_DIAMETER_NAMES, *COLLAR_BORE_NAMES)
