import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import j0

import wssus
from cases import CIRCLES, STREAMS, Size, ideal, random_link, random_pulse, small
from reference import frames
from reference.shifts import shift
from wssus import Channel, PulsePair, link

OQAM = [Size(2, 4, 17, 12), Size(3, 6, 24, 24, 0, True)]
LONG = [Size(300, 8, 5000, 4500, 0.25), Size(256, 8, 4608, 4608, 0, True)]


def literal_atoms(scenario, pulses, side, count, start=0, rows=None):
    """The columns that the symbols weight, on samples from ``start``."""
    pulse = getattr(pulses, side) / np.linalg.norm(getattr(pulses, side))
    offset = pulses.rx_offset if side == "rx" else 0
    atoms = frames.atoms(
        pulse,
        scenario.step,
        scenario.subcarriers,
        scenario.shear,
        range(count),
        None if scenario.cyclic else rows,
        start - offset,
    )
    n, m = np.divmod(np.arange(atoms.shape[1]), scenario.subcarriers)
    atoms = atoms * np.exp(2j * np.pi * (m + n * scenario.shear) * offset / scenario.subcarriers)
    if scenario.scheme == "oqam":
        atoms *= 1j ** (n + m) * np.exp(-2j * np.pi * m * pulses.center / scenario.subcarriers)
    return atoms


def link_of(random, size, real=False):
    scenario, _ = random_link(random, size, scheme="oqam" if size in OQAM else "qam")
    pulses = PulsePair(*(3 * random_pulse(random, n, real) for n in size[2:4]), 3, 2.5)
    return scenario, pulses, size.tx_length // size.step if size.cyclic else 10


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize("real", [True, False], ids=["real", "complex"])
@pytest.mark.parametrize("size", STREAMS + CIRCLES + OQAM + LONG, ids=str)
def test_the_modem_is_the_sum_over_atoms(random, size, real):
    scenario, pulses, count = link_of(random, size, real)
    symbols = random_pulse(random, count * size.subcarriers, real=size in OQAM)
    signal = link.modulate(scenario, pulses, symbols.reshape(count, -1))
    assert_allclose(
        signal, literal_atoms(scenario, pulses, "tx", count, 0, len(signal)) @ symbols, atol=1e-10
    )
    expected = literal_atoms(scenario, pulses, "rx", count, -2, len(signal)).conj().T @ signal
    assert_allclose(
        link.demodulate(scenario, pulses, signal, count, start=-2).ravel(), expected, atol=1e-10
    )


@pytest.mark.parametrize("size", STREAMS[1:] + CIRCLES + OQAM, ids=str)
def test_the_channel_matrix_and_its_diagonal(random, size):
    scenario, pulses, count = link_of(random, size)
    drawn = link.realize(scenario, 5)
    rows = size.tx_length if size.cyclic else count * size.step + 60
    paths = zip(drawn.delays, drawn.dopplers, drawn.amplitudes, strict=True)
    channel = sum(
        h * shift(delay, doppler, rows, rows, cyclic=size.cyclic) for delay, doppler, h in paths
    )
    tx, rx = (literal_atoms(scenario, pulses, side, count, 0, rows) for side in ("tx", "rx"))
    expected = rx.conj().T @ channel @ tx
    assert_allclose(drawn.matrix(pulses, count), expected, atol=1e-10)
    assert_allclose(drawn.gains(pulses, count).ravel(), np.diag(expected), atol=1e-10)


def test_gaps_in_a_pulse_are_skipped_without_loss(random):
    taps = np.r_[np.zeros(200), random_pulse(random, 30), np.full(300, 1e-18), 1e-9, np.zeros(70)]
    pulses, symbols = PulsePair(taps, taps), random_pulse(random, 48)
    signal = link.modulate(small(), pulses, symbols.reshape(3, 16))
    assert_allclose(
        signal, literal_atoms(small(), pulses, "tx", 3, 0, len(signal)) @ symbols, atol=1e-13
    )


@pytest.mark.parametrize(
    ("scheme", "method"),
    [("qam", "rectangular"), ("qam", "iota"), ("oqam", "iota"), ("oqam", "rrc")],
)
def test_orthogonal_pulses_reconstruct_with_guards(random, scheme, method):
    scenario = small(ideal(), scheme=scheme, cyclic=True, pulse_length=160)
    pulses, active = wssus.design(scenario, method).pulses, [-3, -2, -1, 1, 2, 3]
    symbols = random_pulse(random, 48, real=scheme == "oqam").reshape(8, 6)
    signal = link.modulate(scenario, pulses, symbols, active=active)
    received = link.demodulate(scenario, pulses, signal, 8, active=active)
    assert_allclose(received.real if scheme == "oqam" else received, symbols, atol=1e-12)


def test_a_negative_subcarrier_is_a_negative_frequency():
    signal = link.modulate(small(), PulsePair(np.ones(16), [1]), [[1]], active=[-2])
    assert_allclose(signal, np.exp(-2j * np.pi * 2 * np.arange(16) / 16) / 4, atol=1e-15)


@pytest.mark.parametrize("order", [4, 16, 64, 256])
def test_constellations_are_gray_coded_with_unit_energy(order):
    width = int(math.log2(order))
    words = (np.arange(order)[:, None] >> np.arange(width)) & 1
    points = link.bits_to_symbols(words.ravel(), order)
    distances = np.abs(points[:, None] - points) + 9 * np.eye(order)
    first, second = np.nonzero(distances < distances.min() * 1.01)
    assert np.mean(np.abs(points) ** 2) == pytest.approx(1)
    assert ((words[first] != words[second]).sum(axis=1) == 1).all()
    assert (
        link.symbols_to_bits(points + 0.49 * distances.min() * (1 - 1j), order) == words.ravel()
    ).all()
    halves = link.bits_to_symbols(words.ravel(), order, real=True)
    assert_allclose(halves, points.view(float))
    assert (link.symbols_to_bits(halves, order, real=True) == words.ravel()).all()


def test_equalizers():
    assert_allclose(link.equalize([2j, 5], [1j, 0]), [2, 0])
    assert_allclose(link.equalize([2j], [1j], "mmse", snr_db=0), [1])


@pytest.mark.parametrize(
    ("spectrum", "correlation"),
    [
        ("jakes", j0(np.pi * 0.6)),
        ("flat", np.sinc(0.6)),
        ("gaussian", np.exp(-((np.pi * 0.3) ** 2))),
    ],
)
def test_draws_are_rayleigh_with_the_right_correlation(random, spectrum, correlation):
    scenario = small(Channel.from_taps([0], [0], max_doppler=0.01, spectrum=spectrum))
    gains = np.array(
        [link.realize(scenario, random).apply(np.ones(31))[[0, 30]] for _ in range(8000)]
    )
    power = np.abs(gains[:, 0]) ** 2
    # Each tolerance is four standard errors.
    assert power.mean() == pytest.approx(1, abs=4 / math.sqrt(8000))
    assert (power < 0.1).mean() == pytest.approx(1 - math.exp(-0.1), abs=4 * 0.3 / math.sqrt(8000))
    assert np.mean(gains[:, 1] * gains[:, 0].conj()) == pytest.approx(
        correlation, abs=4 / math.sqrt(8000)
    )


def test_a_line_of_sight_does_not_fade():
    scenario = small(Channel.standard("TDL-E", max_doppler=0.01, delay_spread=0))
    first, second = link.realize(scenario, 1), link.realize(scenario, 2)
    assert first.dopplers[0] == pytest.approx(0.007)
    assert abs(first.amplitudes[0]) == pytest.approx(abs(second.amplitudes[0]))
    assert first.amplitudes[0] != second.amplitudes[0]
    assert (link.realize(scenario, 1).amplitudes == first.amplitudes).all()
