"""Speed of `prony` and `eprt` on one core, against the literal versions in the tests, and their accuracy.

    python benchmarks/dispersion.py

Prints the Markdown tables of docs/methods/prony.md and docs/methods/eprt.md.
"""

import sys
import tempfile
import time
from functools import cache, partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).parents[1]))

from sonicproc import process
from sonicproc.borehole.medium import Medium
from sonicproc.borehole.modes.solver import dispersion
from sonicproc.borehole.synthetic.recorder import band_noise
from sonicproc.borehole.synthetic.wavenumber import waveforms
from sonicproc.model import Block, Geometry
from sonicproc.steps import eprt, prony
from sonicproc.units import DB_PER_NEPER, US_PER_FT
from tests.methods.dispersion import literal
from tests.methods.dispersion.waves import TOOL, Wave, noisy
from tests.support import write_well

ROCKS = ((48, 88, 2700), (58, 98, 2550), (70, 120, 2400), (85, 155, 2300), (100, 195, 2350), (115, 240, 2250))
MEDIA = [
    Medium(p * US_PER_FT, s * US_PER_FT, rho, q_compressional=80, q_shear=50, q_mud=150)
    for p, s, rho in ROCKS
]
SOURCES = {"stoneley": ("stoneley", 1500), "dipole": ("flexural", 3000)}
FREQUENCIES = np.arange(500.0, 8001, 100)
STEPS = {"prony": prony, "eprt": eprt}
VARIANTS = (
    ("prony", {}),
    ("prony", {"estimator": "prony"}),
    ("prony", {"attenuation": "amplitude_ratio"}),
    ("prony", {"window": "0:11ms"}),
    ("eprt", {}),
    ("eprt", {"correction": "frequency"}),
    ("eprt", {"correction": "slowness"}),
    ("eprt", {"correction": "none"}),
)


def tool(receivers=8, interval=20e-6):
    return Geometry(interval, tuple(3.0 + 0.1524 * np.arange(receivers)))


def recorded(source, geometry, snr, copies, media=MEDIA, peak=None):
    """Exact waveforms, and a block that has `copies` of them with noise `snr` dB below each frame's peak."""
    peak = peak or SOURCES[source][1]
    exact = np.array([waveforms(medium, source, geometry, 512, peak) for medium in media] * copies)
    noise = band_noise(np.random.default_rng(0), exact.shape, geometry.sample_interval, peak / 10, 2.5 * peak)
    return exact, Block.of(
        exact / abs(exact).max(axis=(1, 2), keepdims=True) + noise / 10 ** (snr / 20), geometry
    )


def seconds(work):
    laps = []
    for _ in range(4):
        start = time.process_time()
        work()
        laps.append(time.process_time() - start)
    return min(laps)


def speed():
    """The whole step on a file, with reading and conditioning, against the literal estimator alone."""
    frequencies, block = np.arange(2000.0, 6000, 100), recorded("dipole", tool(), 40, 64)[1]
    slow = {"prony": literal.prony_frame, "eprt": partial(literal.eprt_frame, omega0=10)}
    frame = block.waveforms[2].astype(float)
    print("| Step | Frames a second | Literal version | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        well = write_well(Path(folder, "well.h5"), {"dipole": (block.waveforms, block.geometry)})
        for name in STEPS:
            chain = [{name: {"frequencies": frequencies.tolist()}}]
            ours = len(block.rows) / seconds(partial(process, well, chain, jobs=1))
            theirs = 1 / seconds(partial(slow[name], frame, block.geometry, frequencies))
            print(f"| `{name}` | {ours:.0f} | {theirs:.1f} | {ours / theirs:.0f} |")


def errors(name, given, source, receivers, snr):
    """Median errors where the wave is within 10 dB of its peak. A NULL counts as infinitely wrong."""
    (mode, peak), geometry, copies = SOURCES[source], tool(receivers), 5
    exact, block = recorded(source, geometry, snr, copies)
    power = (abs(exact @ np.exp(-2j * np.pi * np.outer(geometry.times(512), FREQUENCIES))) ** 2).sum(axis=1)
    strong = power > power.max(axis=1, keepdims=True) / 10
    step, truths = STEPS[name], [truth(mode, medium, peak) for medium in MEDIA] * copies
    tracks = step.frame_dispersion(
        block, source, step.STEP.parameters(frequencies=list(FREQUENCIES), **given)
    ).tracks
    at = np.s_[:, 0, np.searchsorted(tracks.frequencies, FREQUENCIES)]
    phase, loss, group = (
        np.median(np.nan_to_num(abs(error), nan=np.inf)[strong])
        for error in (
            100 * (tracks.slowness[at] / [each.phase_slowness for each in truths] - 1),
            DB_PER_NEPER * (tracks.attenuation[at] - [each.attenuation for each in truths]),
            100 * (tracks.group_slowness[at] / [each.group_slowness for each in truths] - 1),
        )
    )
    if np.isinf(phase):
        return "mostly NULL"
    return f"{phase:.2f} / {loss:.2f}" + (f" / {group:.1f}" if name == "eprt" else "")


@cache
def truth(mode, medium, peak):
    return dispersion(mode, FREQUENCIES, medium, peak)


def accuracy():
    cases = [(source, snr) for source in SOURCES for snr in (40, 25)]
    print("\nPhase slowness % / attenuation dB/m / group slowness %\n")
    print("| Step | Receivers |", *(f"{SOURCES[source][0]}, {snr} dB |" for source, snr in cases))
    print("|---" * (2 + len(cases)) + "|")
    rows = [(*variant, 8) for variant in VARIANTS] + [
        (name, {}, count) for name in STEPS for count in (4, 13)
    ]
    for name, given, receivers in rows:
        flags = "".join(f" --{key} {value}" for key, value in given.items())
        cells = (f"{errors(name, given, source, receivers, snr)} |" for source, snr in cases)
        print(f"| `{name}{flags}` | {receivers} |", *cells)


def corrections():
    """Mean errors on a wave whose curves are known in closed form, with next to no noise."""
    wave, at = Wave(), np.arange(1000.0, 5501, 250)
    block = Block.of(noisy(wave.traces(), 90), TOOL)
    truths = {"slowness": wave.phase, "group_slowness": wave.group, "attenuation": wave.attenuation}
    print("\n| `--correction` | Phase | Group | Attenuation |\n|---|---|---|---|")
    for correction in ("none", "frequency", "slowness", "both"):
        parameters = eprt.EprtParameters(frequencies=list(at), omega0=6, correction=correction)
        found = eprt.frame_dispersion(block, "dipole", parameters).points()["flexural"]
        errors = (
            np.interp(at, found["frequency"], found[name]) / true(at) - 1 for name, true in truths.items()
        )
        print(f"| `{correction}` |", *(f"{abs(each).mean():.2%} |" for each in errors))


def two_modes():
    frequencies, rock = np.arange(10000.0, 14001, 1000), MEDIA[1]
    block = recorded("monopole", tool(interval=10e-6), 60, 1, [rock], 8000)[1]
    points = prony.frame_dispersion(
        block, "monopole", prony.PronyParameters(frequencies=list(frequencies))
    ).points()
    print("\n| us/ft |", *(f"{each / 1000:g} kHz |" for each in frequencies), "\n" + "|---" * 6 + "|")
    for name, mode in (("stoneley", "stoneley"), ("pseudo_rayleigh_1", "pseudo_rayleigh")):
        found = np.interp(frequencies, points[name]["frequency"], points[name]["slowness"], np.nan, np.nan)
        for label, row in (
            (f"`{name}`", found),
            ("mode solver", dispersion(mode, frequencies, rock, 8000).phase_slowness),
        ):
            print(f"| {label} |", *(f"{each / US_PER_FT:.1f} |" for each in row))


if __name__ == "__main__":
    with threadpool_limits(1):
        speed()
        accuracy()
        corrections()
        two_modes()
