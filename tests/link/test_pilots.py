import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import j0

import wssus
from cases import ideal, random_pulse, small
from reference.fading import band_matrix, covariance_matrix, distances
from reference.ofdm import raised_cosine
from wssus import Channel, PulsePair, link
from wssus._link import frames, paths
from wssus._link.bank import Bank
from wssus._link.estimation import Estimator, PilotModel

WINDOW = PulsePair(np.ones(20), raised_cosine(16, 3), 1)


@pytest.mark.parametrize("count", [3, 40], ids=["few paths", "few pilots"])
@pytest.mark.parametrize("framing", ["continuous", "ofdm"])
def test_the_estimate_is_wieners(random, count, framing):
    delays, dopplers = random.integers(0, 5, count), random.uniform(-0.004, 0.004, count)
    active = np.array([3, -4, -3, -2, -1, 1, 2])
    scenario = small(
        Channel.from_paths(delays, dopplers, np.zeros(count)),
        active=active,
        delays="nearest",
        neighbors=1,
        prefixes=(6, 4, 4),
        shear=0 if framing == "ofdm" else 0.5,
    )
    bank = Bank(scenario, WINDOW, framing=framing)
    frame = frames.plan(bank, (2, 3))._replace(pilot_bank=bank)
    slots = frame.pilots.copy()
    slots[: frame.heard.start] = slots[frame.heard.stop :] = False
    bands = np.array(
        [
            link.Realization(
                scenario, np.array([delay]), np.array([doppler]), np.ones(1) + 0j
            ).band(WINDOW, frame.sent, framing=framing)
            for delay, doppler in zip(delays, dopplers, strict=True)
        ]
    ) / math.sqrt(count)
    at_pilots, wanted = bands[:, slots, 1], bands[:, frame.scored].reshape(count, -1)

    model = PilotModel(bank, frame)
    covariance = at_pilots.T @ at_pilots.conj() + np.diag(model.interference + 0.01)
    weights = wanted.T @ at_pilots.conj() @ np.linalg.inv(covariance)
    observed, estimator = random_pulse(random, slots.sum()), Estimator(model, 0.01)
    assert_allclose(estimator.band(observed).ravel(), weights @ observed, atol=1e-7)

    # The error's covariance comes from 32 draws, so its entries err by a sixth of the largest.
    values, vectors = np.linalg.eigh(
        wanted.T @ wanted.conj() - weights @ at_pilots.T @ wanted.conj()
    )
    modes = (vectors * np.sqrt(values.clip(0))).T.reshape(-1, len(frame.scored), 7, 3)
    expected = 0
    for n, lag in enumerate(frame.timing.rx_starts - frame.timing.origins):
        turn = np.exp(2j * np.pi * active * lag / 16)[:, None]
        for mode in modes[:, n]:
            matrix = turn * band_matrix(mode, active, 16)
            expected += matrix @ matrix.conj().T / len(frame.scored)
    found = covariance_matrix(estimator.error_covariance(), active, 16)
    assert_allclose(
        found, expected * (abs(distances(active, 16)) <= 2), atol=abs(expected).max() / 3
    )


def test_few_paths_keep_the_correlations_of_a_channel_with_errors():
    channel = Channel.from_taps([2.3], [0], max_doppler=0.004).with_errors(
        timing=3, frequency=0.002
    )
    taps, lags = list(paths.taps(small(channel, delays="exact"), 400)), np.arange(401)
    in_time = sum(np.exp(2j * np.pi * np.outer(lags, lines)) @ powers for _, lines, powers in taps)
    assert_allclose(in_time, j0(2 * np.pi * 0.004 * lags) * np.sinc(0.004 * lags), atol=1e-12)
    assert sum(delay * powers.sum() for delay, _, powers in taps) == pytest.approx(2.3, abs=0.25)
    assert max(len(lines) for _, lines, _ in taps) < 30


def test_pilots_are_staggered_and_skip_empty_subcarriers():
    frame = frames.plan(Bank(small(active=[1, 2, 3, 4, -4, -3, -2, -1]), WINDOW), (2, 4))
    columns = [np.flatnonzero(row).tolist() for row in frame.pilots[frame.scored]]
    assert columns == [[0, 4], [], [2, 6], []]


@pytest.mark.parametrize("neighbors", [0, 1])
def test_where_estimation_is_easy_the_pilots_cost_their_share(neighbors):
    scenario = small(ideal(), subcarriers=64, step=64, neighbors=neighbors, snr_db=20)
    pulses = PulsePair(np.ones(64), np.ones(64))
    known = wssus.simulate(scenario, pulses, realizations=100)
    estimated = wssus.simulate(scenario, pulses, realizations=100, pilots=(2, 4))
    assert estimated.rate == pytest.approx(known.rate * 7 / 8, abs=0.05)
    assert estimated.bits == known.bits * 7 / 8


def test_pilots_too_far_apart_lose_the_channel_and_dense_ones_keep_the_band():
    channel = Channel.from_taps([0, 1.5], [0, -3], max_doppler=0.002)
    scenario = small(channel, subcarriers=64, step=70, active=range(-24, 24), snr_db=35)
    pulses = PulsePair(np.ones(70), raised_cosine(64, 4), 2)

    def rate(neighbors, pilots):
        banded = scenario.replace(neighbors=neighbors)
        return wssus.simulate(banded, pulses, realizations=30, pilots=pilots).rate

    assert rate(0, (6, 2)) + 1 < rate(0, (1, 8)) < rate(1, (1, 8)) - 0.5 < rate(1, None) - 1


def test_a_window_that_mixes_neighbors_does_not_bury_the_pilots():
    channel = Channel.from_taps([0, 1], [0, -3], max_doppler=0.0005)
    scenario = small(channel, subcarriers=64, step=70, neighbors=1, prefixes=(8, 6))
    soft = PulsePair(np.ones(70), 1 + 0.6 * np.cos(2 * np.pi * np.arange(64) / 64), 4)
    known, estimated = (
        wssus.simulate(scenario, soft, realizations=30, pilots=pilots, framing="ofdm").rate
        for pilots in (None, (2, 4))
    )
    assert known * 7 / 8 - 0.3 < estimated < known


def test_long_prefixes_do_not_take_the_pilots_own_window_away():
    channel = Channel.standard("TDLA30", max_doppler=158)
    scenario = wssus.Scenario.standard("LTE", channel, bandwidth=3e6, snr_db=40, neighbors=1)
    pulses = wssus.design(scenario).pulses
    even, uneven = (
        wssus.simulate(each, pulses, realizations=10, pilots=(2, 4), framing="ofdm").rate
        for each in (scenario.replace(prefixes=None), scenario)
    )
    assert uneven == pytest.approx(even, abs=0.3)


@pytest.mark.parametrize(
    ("changes", "pilots", "cause"),
    [
        ({}, (1, 1), "room for data"),
        ({}, (2,), "such as"),
        ({}, (0, 4), "such as"),
        ({}, (2, 17), "16 subcarriers"),
        ({}, "dense", "numbers"),
        ({"scheme": "oqam"}, (2, 4), "OQAM"),
        ({"burst": wssus.Burst(3, range(8), (0, 3))}, (2, 4), "endless"),
    ],
)
def test_pilots_that_are_refused(changes, pilots, cause):
    with pytest.raises(ValueError, match=cause):
        wssus.simulate(small(**changes), WINDOW, pilots=pilots)
