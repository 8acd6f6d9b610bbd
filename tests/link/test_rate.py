import math
import pickle
import threading

import numpy as np
import pytest
from scipy.special import exp1

import wssus
from cases import ideal, small, standard
from reference.fading import band_matrix, slot_rates
from reference.ofdm import raised_cosine
from wssus import Channel, PulsePair, link
from wssus._link import workers

PLAIN = PulsePair(np.ones(16), np.ones(16))


def inside(interval, value, width):
    return interval[0] < value < interval[1] < interval[0] + width


@pytest.mark.parametrize("scheme", ["qam", "oqam"])
def test_the_rate_on_still_and_on_rayleigh_channels(scheme):
    still = Channel.from_taps([0], [0], max_doppler=0, k_factor_db=math.inf)
    pulses = PulsePair(np.ones(64), np.ones(64))
    for channel, expected, width in [
        (still, math.log2(11), 0.12),
        (ideal(), math.exp(0.1) * exp1(0.1) / math.log(2), 0.5),
    ]:
        step = 64 if scheme == "qam" else 32
        scenario = small(channel, scheme=scheme, subcarriers=64, step=step, snr_db=10)
        run = wssus.simulate(scenario, pulses, realizations=400, confidence=0.999)
        assert inside(run.rate_interval, expected, width)


@pytest.mark.parametrize("neighbors", [0, 1])
def test_the_rate_is_that_of_the_dense_matrices(neighbors):
    """On the same channels, so that only the probe's noise is left: 0.015 bit RMS."""
    channel = Channel.from_taps([0, 1.4, 5], [0, -3, -9], max_doppler=0.006)
    scenario = small(channel, active=range(-6, 6), neighbors=neighbors)
    pulses, active = PulsePair(np.ones(20), raised_cosine(16, 5), 1), np.arange(-6, 6)
    atoms = link.demodulate(scenario, pulses, np.eye(200), 8)[:, 4].T
    equalizer = link.BandedEqualizer(scenario, pulses) if neighbors else None
    rates = []
    for random in np.random.default_rng(0).spawn(300):
        drawn = link.realize(scenario, random)
        rows, weights = drawn.matrix(pulses, 7)[48:60], np.eye(12)
        if equalizer:
            band = np.tile(drawn.band(pulses, 5)[4], (12, 1, 1, 1))
            weights = equalizer.equalize(np.eye(12)[:, None], band, first_symbol=4)[:, 0].T
            known = weights @ band_matrix(band[0, 0], active, 16)
            assert known.diagonal() == pytest.approx(1)
        noise = 1e-3 * atoms @ atoms.conj().T
        rates.append(slot_rates(weights, rows, np.arange(48, 60), noise).mean())
    run = wssus.simulate(scenario, pulses, realizations=300)
    assert run.rate == pytest.approx(np.mean(rates), abs=0.06)


def test_without_noise_the_rate_is_large_and_finite():
    run = wssus.simulate(small(ideal(), snr_db=math.inf, step=16), PLAIN, realizations=3)
    assert 80 < run.rate_interval[0] <= run.rate < 110


def test_a_result_without_a_rate_still_works():
    run = wssus.Simulation(30, 20, (19, 21), 20, 0.1, (0, 0.2), 100, 2)
    assert math.isnan(run.rate)
    assert pickle.loads(pickle.dumps(run)) == run


def test_a_seed_keeps_the_results_of_the_first_release():
    run = wssus.simulate(small(), PulsePair(np.ones(20), np.ones(16), 3), realizations=5, order=16)
    assert (run.sinr_db, run.ber) == pytest.approx((20.975371771677924, 0.0140625), rel=1e-9)


def test_threads_change_nothing_and_end_with_the_run(monkeypatch):
    scenario = small(subcarriers=4096, step=4100, channel=ideal())
    pulses, runs = PulsePair(np.ones(4100), np.ones(4096)), []
    for cores in (1, 3):
        monkeypatch.setattr(workers, "cores", lambda cores=cores: cores)
        runs.append(vars(wssus.simulate(scenario, pulses, realizations=9)))
    assert runs[0] == runs[1]

    def interrupt(done, total):
        assert threading.active_count() > before
        raise KeyboardInterrupt

    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        wssus.simulate(scenario, pulses, realizations=10**5, progress=interrupt)
    assert threading.active_count() == before


# A profile, its delay spread, the rate, the Doppler, the step and the SNR; then the gains in bits
# over one-tap CP-OFDM, of CP-OFDM and of the designed window with one neighbor.
TABLE = [
    (("TDL-C", 300e-9, 3.84e6, 1853, 137, 30), 0.81, 1.89),
    (("TDL-C", 300e-9, 3.84e6, 1853, 137, 40), 1.12, 3.28),
    (("TDL-C", 100e-9, 3.84e6, 4500, 137, 30), 1.06, 3.51),
    (("VehA", None, 1.92e6, 1158, 160, 40), 1.16, 5.62),
]


@pytest.mark.filterwarnings("ignore:rounding delays")
@pytest.mark.parametrize(("row", "plain_gain", "window_gain"), TABLE, ids=lambda value: str(value))
def test_the_gains_of_a_banded_equalizer(row, plain_gain, window_gain):
    name, spread, rate, doppler, step, snr_db = row
    scenario = standard(
        name,
        doppler,
        spread,
        sample_rate=rate,
        subcarriers=128,
        step=step,
        snr_db=snr_db,
        pulse_length=256,
    )
    taps = step + int(link.realize(scenario, 0).delays.max())

    def simulated(neighbors, pulses=None, realizations=300):
        banded = scenario.replace(neighbors=neighbors)
        pulses = pulses or wssus.design(banded, fixed_tx="cp-ofdm", rx_length=taps).pulses
        return wssus.simulate(banded, pulses, realizations=realizations).rate

    plain = wssus.design(scenario, "cp-ofdm").pulses
    one_tap = simulated(0, plain)
    assert simulated(1, plain) - one_tap == pytest.approx(plain_gain, abs=0.1)
    assert simulated(1) - one_tap == pytest.approx(window_gain, abs=0.1)
    rates = [simulated(neighbors, realizations=60) for neighbors in (1, 2, 3)]
    assert (np.maximum.accumulate(rates) - rates).max() < 0.02
