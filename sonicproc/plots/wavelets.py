"""Where in time and frequency a model listens."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Rectangle

from sonicproc.plots.canvas import COHERENCE_MAP
from sonicproc.steps.classify.model import Wavelet

_MILLI, _KILO = 1e-3, 1e3


def draw_wavelets(axes: Axes, wavelets: Sequence[Wavelet], heaviest: float | None = None) -> PatchCollection:
    """A box for each wavelet, coloured by its weight in percent, with the heavier ones on top."""
    ordered = sorted(wavelets, key=lambda wavelet: wavelet.weight)
    boxes = PatchCollection(
        [
            Rectangle(
                (one.start / _MILLI, one.low / _KILO),
                (one.end - one.start) / _MILLI,
                (one.high - one.low) / _KILO,
            )
            for one in ordered
        ],
        cmap=COHERENCE_MAP,
        edgecolor="white",
        linewidth=0.3,
    )
    boxes.set_array([100 * wavelet.weight for wavelet in ordered])
    boxes.set_clim(0, 100 * (heaviest or ordered[-1].weight))
    axes.add_collection(boxes)
    axes.autoscale_view()
    axes.set(xlabel="Time, ms", ylabel="Frequency, kHz")
    axes.set_axisbelow(True)
    axes.grid(True)
    return boxes
