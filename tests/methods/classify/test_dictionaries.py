from itertools import pairwise

import numpy as np
import pytest
import pywt

from sonicproc.methods.classify.best_basis import best_basis
from sonicproc.methods.classify.dictionaries import Dictionary
from sonicproc.methods.classify.features import Coefficients, EnergyCells

FAMILIES = ("sine", "cosine", "packets")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("samples", [1, 7, 16, 37, 100, 151, 256])
def test_any_basis_keeps_inner_products_and_every_level_rebuilds(family, samples):
    random, dictionary = np.random.default_rng(samples), Dictionary(family=family, samples=samples)
    table = dictionary.expand(np.eye(samples))
    for level in range(dictionary.levels):
        np.testing.assert_allclose(dictionary.synthesise(table[:, level], level), np.eye(samples), atol=1e-9)
    for _ in range(3):
        mixed = table.reshape(samples, -1)[:, best_basis(dictionary, lambda _: random.random())]
        assert mixed.shape[1] == dictionary.size
        np.testing.assert_allclose(mixed @ mixed.T, np.eye(samples), atol=1e-9)


@pytest.mark.parametrize(("family", "wave"), [("sine", np.sin), ("cosine", np.cos)])
def test_a_local_wavelet_is_a_smooth_bell_times_a_sinusoid(family, wave):
    dictionary, t = Dictionary(family=family, samples=64), np.arange(64) + 0.5
    start, length, order, reach = 16, 16, 3, 4

    def rise(x):
        return np.sin(np.pi / 4 * (1 + np.sin(np.pi / 2 * np.clip(x / reach, -1, 1))))

    bell = rise(t - start) * rise(start + length - t)
    expected = np.sqrt(2 / length) * bell * wave(np.pi * (order + 0.5) * (t - start) / length)
    np.testing.assert_allclose(dictionary.expand(np.eye(64))[:, 2, start + order], expected, atol=1e-12)


def test_packets_are_those_of_pywavelets_own_tree():
    trace = np.random.default_rng(0).normal(size=64)
    nodes = pywt.WaveletPacket(trace, "db3", "periodization", maxlevel=3).get_level(3, "natural")
    table = Dictionary(family="packets", samples=64, wavelet="db3").expand(trace[None])
    np.testing.assert_allclose(table[0, 3], np.concatenate([node.data for node in nodes]))


def test_the_search_finds_the_best_of_all_bases():
    dictionary = Dictionary(family="sine", samples=70)

    def bases(level, node):
        yield level * 70 + np.arange(*list(pairwise(dictionary.edges(level)))[node])
        if level + 1 < dictionary.levels:
            for left in bases(level + 1, 2 * node):
                yield from (np.r_[left, right] for right in bases(level + 1, 2 * node + 1))

    every = list(bases(0, 0))
    assert len(every) == 26
    for seed in range(10):
        cost = np.random.default_rng(seed).random(dictionary.levels * 70).take
        found = best_basis(dictionary, lambda basis, cost=cost: cost(basis).sum())
        assert list(found) == list(min(every, key=lambda basis, cost=cost: cost(basis).sum()))


def burst(centre, frequency, phase=0.0):
    lag = np.arange(256) - centre
    return (np.exp(-((lag / 14) ** 2)) * np.cos(2 * np.pi * frequency * lag + phase))[None]


@pytest.mark.parametrize(
    "transform",
    [
        EnergyCells.around(256, 0.1),
        *(Coefficients(dictionary={"family": f, "samples": 256}) for f in FAMILIES[:2]),
    ],
)
def test_the_strongest_coordinate_is_listed_at_a_bursts_time_and_frequency(transform):
    values = transform(burst(80, 0.14))[0]
    strongest = np.argmax(values if isinstance(transform, EnergyCells) else abs(values))
    first, last, low, high = transform.boxes(np.array([strongest]))[0]
    assert first <= 80 <= last <= first + 64
    assert low - 0.01 <= 0.14 <= high + 0.01 <= low + 0.07


def test_packets_are_listed_in_their_own_bands():
    boxes = Coefficients(dictionary={"family": "packets", "samples": 64}).boxes(
        2 * 64 + np.array([8, 24, 40, 56])
    )
    # High-pass filtering mirrors the spectrum, so the last two nodes swap.
    np.testing.assert_allclose(boxes[:, 2:].mean(axis=1), np.array([1, 3, 7, 5]) / 16, atol=0.025)


def test_energy_cells_ignore_phase_and_add_up_to_the_energy():
    cells = EnergyCells(samples=256, steps=(20,), highest=0.5, floor=1e-3)
    energy = [np.exp(cells(burst(120, 0.12, phase))) - 1e-3 for phase in (0, 1, 2)]
    np.testing.assert_allclose(energy[1:], [energy[0]] * 2, atol=0.01 * energy[0].max())
    assert energy[0].sum() == pytest.approx(np.square(burst(120, 0.12)).sum())
