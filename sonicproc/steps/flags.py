"""What each QC bit is called, why it is set, and what to do about it."""

from dataclasses import dataclass, replace

from sonicproc.methods.classify.quality import SHARED, Quality
from sonicproc.methods.picking.picks import Flag
from sonicproc.methods.stoneley.quality import Doubt
from sonicproc.model import FlagSet


@dataclass(frozen=True)
class Meaning:
    name: str
    reason: str
    remedy: str


_LOOK = "Look at a frame with 'sonicproc plot --depth'"
_GEOMETRY = "Check the geometry and the kind of source with 'sonicproc info'"
_NULL = Meaning("not found", "no such wave was found", f"{_GEOMETRY}.")
_CLIPPED = Meaning(
    "clipped",
    "the waveforms reach the recorder's limit",
    "Use a pass that was recorded with less gain, or check the values against another log.",
)
_UNGAINED = Meaning(
    "gain not applied",
    "the file's receiver gains were not applied, which biases amplitudes",
    "Name the gain channel with --multiply-by or --divide-by.",
)
MEANINGS: dict[FlagSet, dict[int, Meaning]] = {
    "pick": {
        Flag.LOW_COHERENCE: Meaning(
            "low coherence",
            "the wave differs from one receiver to the next",
            "Check the caliper and BADRX, and try a --band around the wave.",
        ),
        Flag.LOW_SIGNAL: Meaning(
            "low signal",
            "the wave hardly stands out from the noise",
            "Try a --band around the wave, or another firing.",
        ),
        Flag.TIME_MISMATCH: Meaning(
            "time mismatch",
            "the arrival's time does not fit its slowness",
            "Check --offset, --start-time and --sample-interval.",
        ),
        Flag.SEARCH_EDGE: Meaning(
            "search edge",
            "the pick is at a limit of the search or at the end of the record",
            "Widen --p-range, --s-range or --stoneley-range.",
        ),
        Flag.UNPHYSICAL_VPVS: Meaning(
            "unphysical Vp/Vs",
            "no rock has this Vp/Vs, so P or shear is another wave",
            f"{_LOOK}, and narrow --p-range or --s-range.",
        ),
        Flag.SHEAR_MISMATCH: Meaning(
            "shear mismatch",
            "monopole and dipole shear disagree",
            "Check the caliper and the mud; an altered wall or anisotropy also does this.",
        ),
        Flag.CLIPPED: _CLIPPED,
        Flag.CASING: Meaning(
            "casing",
            "the casing or the collar rings, and may hide the rock's waves",
            "A dipole firing can confirm them. If the hole is open there, give the shoe with --casing-depth.",
        ),
        Flag.NOT_FOUND: _NULL,
        Flag.UNCERTAIN: Meaning(
            "uncertain",
            "the error is large, or another reading fits nearly as well",
            "State the hole and the mud if they were assumed, and try a --band around the wave.",
        ),
        Flag.GAIN_NOT_APPLIED: _UNGAINED,
        Flag.DOUBTFUL_WAVE: Meaning(
            "doubtful wave", "the pick may be another wave", f"{_GEOMETRY}, and give --mud-slowness."
        ),
        Flag.EDITED: Meaning(
            "edited",
            "an edit or a guide curve overruled the picker",
            "Check the edits, which the header lists.",
        ),
        Flag.BOUND: Meaning(
            "bound",
            "the loss is too small to measure, so the value is the least that Q can be",
            "Try a longer --average, or use the curve of 1000/Q with its error.",
        ),
        Flag.BOUNDARY: Meaning(
            "bed boundary",
            "the rock changes along the array, which changes amplitudes as a loss would",
            "Read the value in beds that are thicker than twice the array.",
        ),
        Flag.CAVE: Meaning(
            "cave",
            "the hole changes along the array, which changes amplitudes as a loss would",
            "Read the value where the caliper is steady.",
        ),
        Flag.TUBE_WAVE_ONLY: Meaning(
            "tube wave only",
            "only the Stoneley wave was measured, and it also loses to pores, fractures and the tool",
            "Take Q as a lower bound, or use a pass with a dipole or quadrupole firing.",
        ),
    },
    "prediction": {
        Quality.UNFAMILIAR: Meaning(
            "unfamiliar",
            "the waveforms are unlike any that the model was trained on",
            "Train it again, with labels from a well like this one.",
        ),
        Quality.NO_SIGNAL: Meaning(
            "no signal",
            "the traces are blank or only noise",
            "Check the --firing, and look at its waveforms.",
        ),
        Quality.UNSURE: Meaning(
            "unsure",
            "no class is clearly the likeliest, or the model is hardly better than a guess",
            "Train it on more labels, and check it with 'sonicproc classify evaluate'.",
        ),
        Quality.FEW_VIEWS: Meaning(
            "missing input",
            "most of the receivers that the model reads are bad, or one of its curves is absent",
            "Give the curves with --logs, or train a model on what this well has.",
        ),
        Quality.CLIPPED: _CLIPPED,
    },
    "stoneley": {
        Doubt.POOR_FIT: Meaning(
            "poor fit",
            "the waves do not fit the model of the hole, or slowness and loss disagree on the flow",
            "Check the geometry, the side of the source, and that the logs are on depth.",
        ),
        Doubt.LOW_SIGNAL: Meaning(
            "low signal", "no Stoneley wave stands out from the noise", "Check the --firing, and BADRX."
        ),
        Doubt.NO_CALIPER: Meaning(
            "no caliper",
            "without a caliper, a cave may pass for a fracture or for flow",
            "Give CALI with --logs.",
        ),
        Doubt.ROUGH_HOLE: Meaning(
            "rough hole",
            "the hole changes size along the array, which delays the wave as flow does",
            "Use the values where the hole is in gauge.",
        ),
        Doubt.DOUBTFUL_LOGS: Meaning(
            "doubtful logs",
            "DTCO, DTSM or the density is NULL or suspect, so the sealed wall is a guess",
            "Fill their gaps with 'sonicproc export --fill', or edit the picks.",
        ),
        Doubt.FRACTURED: Meaning(
            "fractured",
            "a fracture crosses the array, and some of its loss may be read as flow in the matrix",
            "Use the values between the fractures.",
        ),
        Doubt.CLIPPED: _CLIPPED,
        Doubt.CASING: Meaning(
            "casing", "casing seals the wall", "If the hole is open there, give the shoe with --casing-depth."
        ),
        Doubt.NOT_FOUND: _NULL,
        Doubt.UNCERTAIN: Meaning(
            "uncertain",
            "the error is large, or a fracture is marginal or could hide there",
            "Give a caliper and the --tool-diameter, and name --tight-beds of the same kind of rock.",
        ),
        Doubt.GAIN_NOT_APPLIED: _UNGAINED,
        Doubt.SPARSE_FRAMES: Meaning(
            "sparse frames",
            "the frames are too few or too far apart to follow an echo",
            "Use a pass with a frame every foot or less.",
        ),
        Doubt.SOFT_ROCK: Meaning(
            "soft rock",
            "the rock is so soft that it takes from the Stoneley wave without any flow",
            "Use the values in stiffer beds.",
        ),
        Doubt.SHORT_RECORD: Meaning(
            "short record",
            "the record ends too soon after the Stoneley wave to hold its echoes",
            "Use a Stoneley firing, or a pass with a longer record.",
        ),
        Doubt.NO_TIGHT_BED: Meaning(
            "no tight bed",
            "there is no bed in which to calibrate the sealed wall",
            "Name --tight-beds of stiff rock within the well, or process more of it.",
        ),
    },
}
_WALL = ("ALTERATION", "DTSH", "THOMSEN_GAMMA")
# Where a bit has a cause or a cure of its own, by the start of the curve's name. The first match holds.
PARTICULAR: dict[tuple[str | tuple[str, ...], int], dict[str, str]] = {
    ("DTSM_MONO", Flag.NOT_FOUND): {
        "reason": "there is no shear head wave",
        "remedy": "That is normal where shear is slower than the mud; only a dipole measures it there.",
    },
    ("DTSM_DIP", Flag.NOT_FOUND): {"reason": "no flexural wave was found"},
    ("DTSM", Flag.NOT_FOUND): {
        "reason": "no firing shows shear",
        "remedy": "That is normal without a dipole firing, where shear is slower than the mud.",
    },
    (_WALL, Flag.CASING): {
        "reason": "casing hides the wall",
        "remedy": "If the hole is open there, give the shoe with --casing-depth.",
    },
    (_WALL, Flag.NOT_FOUND): {
        "reason": "it needs dipole shear in open hole, and anisotropy needs a Stoneley wave too",
        "remedy": "That is normal in casing. Otherwise see why DTSM_DIP or DTST is NULL.",
    },
    (_WALL[1:], Flag.UNCERTAIN): {
        "reason": "the Stoneley wave cannot tell the rock's stiffness from that of the mud and the tool",
        "remedy": "State --mud-slowness and --mud-density. In fast rock it is uncertain even so.",
    },
    (_WALL[1:], Flag.DOUBTFUL_WAVE): {
        "reason": "an altered or permeable wall slows the Stoneley wave, or a pick may be another wave",
        "remedy": "Use the values where ALTERATION is small and the rock is tight.",
    },
    ("MOD", Flag.NOT_FOUND): {
        "reason": "a slowness or the density is NULL",
        "remedy": "If it is the density, give moduli a 'density', or RHOB with --logs.",
    },
    (("DISP", "ATTN"), Flag.NOT_FOUND): {
        "reason": "the mode was not found, or not at these frequencies",
        "remedy": "Check the --frequencies, the --firing, the --mode and the --slowness range.",
    },
    ("QP", Flag.NOT_FOUND): {"reason": "there is no P wave, or its loss is lost in its error"},
    ("QS", Flag.NOT_FOUND): {
        "reason": "there is no shear slowness or no guided wave, or its loss is lost in its error",
        "remedy": "That is normal without a dipole or quadrupole firing.",
    },
    (("QP", "QS"), Flag.UNCERTAIN): {
        "reason": "the error of 1/Q is large, the slowness is uncertain, or the tool's size is not known",
        "remedy": "Try a longer --average, and state --tool-diameter, the hole and the mud.",
    },
    (("QP", "QS"), Flag.CASING): {"reason": "casing and cement take from the wave, or steel rings in it"},
    (("DISP", "ATTN"), Flag.DOUBTFUL_WAVE): {
        "reason": "the rock is not known, so the mode may be the tool's or the pipe's own",
        "remedy": "Look at a frame with 'sonicproc plot --depth', or give DTCO and DTSM with --logs.",
    },
    ("DTIFS", Flag.NOT_FOUND): {"remedy": "Check the --wave, or place the window with --window-start."},
    ("DTIFS", Flag.UNCERTAIN): {
        "reason": "the error is large, or the window holds more than one wave",
        "remedy": "Try another --window-length.",
    },
    ("DTFA", Flag.NOT_FOUND): {"remedy": "Try a lower --threshold. A single receiver needs --delay."},
    ("DTFA", Flag.UNCERTAIN): {
        "reason": "pairs of receivers disagree",
        "remedy": "Try another --threshold or, with three receivers or more, stc.",
    },
}


def explain(bit: int, flag_set: FlagSet, curve: str) -> Meaning:
    """What `bit` means for `curve`. One that is not in the table, as a vendor's may be, gets its number."""
    unknown = Meaning(f"bit {bit}", "sonicproc does not set this bit", "See where the QC curve came from.")
    twin = {int(theirs): int(ours) for ours, theirs in SHARED.items() if flag_set == "prediction"}.get(
        bit, bit
    )
    usual = _NULL if bit == Flag.NOT_FOUND else MEANINGS[flag_set].get(twin, unknown)
    for (start, flag), changes in PARTICULAR.items():
        if flag_set == "pick" and flag == bit and curve.startswith(start):
            return replace(usual, **changes)
    return usual
