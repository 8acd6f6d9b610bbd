import math

import numpy as np
import pytest

import wssus
from cases import ideal, small
from wssus import Channel, PulsePair

ONE_SIDED = Channel.from_paths([0, 1, 3], [0.006, 0.001, -0.002], [0, -2, -5])
LINKS = {
    "qam": small(),
    "sheared": small(ONE_SIDED, shear=0.3),
    "line of sight": small(Channel.standard("TDL-D", max_doppler=0.004, delay_spread=3)),
    "errors": small(small().channel.with_errors(timing=1, frequency=0.003)),
    "cyclic": small(Channel.flat(2, 1 / 160), cyclic=True, pulse_length=160),
    "burst": small(burst=wssus.Burst(3, range(-2, 4), (0, 3))),
    "oqam": small(scheme="oqam"),
    "oqam, one-sided": small(ONE_SIDED, scheme="oqam"),
    "oqam, the paper's": small(scheme="oqam", equalized=False, snr_db=3),
    "oqam burst": small(scheme="oqam", burst=wssus.Burst(3, range(-2, 4), (2, -2))),
}


@pytest.mark.parametrize("name", LINKS)
def test_the_measured_sinr_meets_the_prediction(name):
    found = wssus.design(LINKS[name])
    run = wssus.simulate(found.scenario, found.pulses, realizations=1500, seed=1, confidence=0.999)
    low, high = run.sinr_interval_db
    assert run.predicted_sinr_db == pytest.approx(found.score.sinr_db)
    assert low < found.score.sinr_db < high
    assert high - low < (2 if found.scenario.burst else 0.8)


def test_the_equalized_score_over_exact_gaussian_draws(random):
    """Straight from H: no symbols or noise, so 0.03 dB is four standard errors."""
    scenario = small(ONE_SIDED, scheme="oqam", subcarriers=8, pulse_length=31, snr_db=math.inf)
    pulses = wssus.design(scenario, "phydyas").pulses
    drawn = wssus.link.realize(scenario, 0)
    sizes = np.sqrt(10 ** (np.array([0, -2, -5]) / 10))
    rows = [
        wssus.link.Realization(scenario, drawn.delays, drawn.dopplers, amplitudes).matrix(
            pulses, 21
        )[83]
        for amplitudes in np.diag(sizes / np.linalg.norm(sizes)).astype(complex)
    ]
    wanted = unwanted = 0
    for _ in range(20):
        row = random.normal(size=(20_000, 6)).view(complex) @ rows
        powers = ((row * np.exp(-1j * np.angle(row[:, [83]]))).real ** 2).sum(axis=0)
        wanted, unwanted = wanted + powers[83], unwanted + powers.sum() - powers[83]
    assert 10 * np.log10(wanted / unwanted) == pytest.approx(
        wssus.evaluate(scenario, pulses).sinr_db, abs=0.03
    )


def rayleigh_ber(order, snr):
    def tail(distance):
        x = 1.5 * distance**2 * snr / (order - 1)
        return (1 - math.sqrt(x / (1 + x))) / 2

    return tail(1) if order == 4 else (3 * tail(1) + 2 * tail(3) - tail(5)) / 4


@pytest.mark.parametrize("order", [4, 16])
@pytest.mark.parametrize("scheme", ["qam", "oqam"])
def test_ber_on_flat_rayleigh_fading(scheme, order):
    pulses = PulsePair(np.ones(16), np.ones(16))
    runs = wssus.simulate(
        small(ideal(), scheme=scheme),
        pulses,
        realizations=3000,
        snr_db=[0, 10, 20],
        order=order,
        confidence=0.999,
    )
    for run in runs:
        low, high = run.ber_interval
        assert low < rayleigh_ber(order, 10 ** (run.snr_db / 10)) < high < 3 * low


def test_intervals_cover_as_often_as_they_claim(small_design):
    runs = [
        wssus.simulate(small(), small_design.pulses, realizations=40, seed=s, confidence=0.8)
        for s in range(150)
    ]
    covered = np.mean(
        [run.sinr_interval_db[0] < run.predicted_sinr_db < run.sinr_interval_db[1] for run in runs]
    )
    assert covered == pytest.approx(0.8, abs=0.1)


def test_a_seed_repeats_and_an_snr_range_shares_its_draws(small_design):
    single = wssus.simulate(small(), small_design.pulses, realizations=5, seed=3)
    assert (
        wssus.simulate(small(), small_design.pulses, realizations=5, seed=3, snr_db=[0, 30])[1]
        == single
    )
    assert wssus.simulate(small(), small_design.pulses, realizations=5, seed=4) != single


def test_no_errors_still_leave_an_interval():
    run = wssus.simulate(
        small(ideal(), snr_db=math.inf), PulsePair(np.ones(16), np.ones(16)), realizations=50
    )
    assert run.ber == run.ber_interval[0] == 0 < run.ber_interval[1] < 0.1
    assert run.sinr_db > 250


def test_guard_subcarriers_interfere_less(small_design):
    full, sparse = (
        wssus.simulate(
            small(snr_db=60), small_design.pulses, realizations=100, active=active
        ).sinr_db
        for active in (None, range(0, 16, 4))
    )
    assert sparse > full + 2
