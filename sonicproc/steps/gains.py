"""The well's one calibration of its receivers, shared by every step that compares amplitudes."""

from sonicproc.methods.attenuation.gains import Gains, Survey, pooled_gains, survey_gains
from sonicproc.model import Firing
from sonicproc.steps.base import Context

_CONDITIONING = ("despike", "dc", "mend")  # no band-pass: the lowest frequencies tell most of the tilt


def receiver_gains(context: Context, firing: Firing) -> Gains:
    """The gains of `firing`, which also go into the header. `.calibrated(block)` applies them.

    They come from frames spread over the whole well, so every step and zone gets the same.
    """
    others = [
        _survey(context, other)
        for other in context.well.firings
        if other != firing and other.source != "dipole" and other.sample_interval and other.offsets
    ]
    gains = pooled_gains(_survey(context, firing), others)
    factors = ",".join(f"{factor:.3f}" for factor in gains.factors)
    context.record(f"gains_{firing.name}", factors, "Receiver gains found, nearest first")
    return gains


def _survey(context: Context, firing: Firing) -> Survey:
    has_tube_wave = firing.source in ("monopole", "stoneley")
    return context.shared(
        f"gains {firing.name} {context.conditioning}",
        lambda: survey_gains(context.sample(firing, _CONDITIONING), has_tube_wave),
    )
