"""Each refusal is a ValueError that names the cause, and after a semicolon the remedy."""

import math

import numpy as np
import pytest

import wssus
from cases import ideal, small, standard
from wssus import Burst, Channel, PulsePair, design, gabor, link

NAN = math.nan
PAIR = PulsePair([1, 2], [1, 2])


def circle(channel=None, **changes):
    return small(channel or ideal(), **{"cyclic": True, "pulse_length": 80} | changes)


REFUSALS = [
    (lambda: Channel.standard("TDL-Z", max_doppler=1), "TDL-A"),
    (lambda: Channel.standard(None, max_doppler=1), "name"),
    (lambda: Channel.standard("TDL-A", max_doppler=1), "delay_spread"),
    (lambda: Channel.standard("EVA", max_doppler=1, delay_spread=1e-7), "fixed delays"),
    (lambda: Channel.standard("EVA", max_doppler=-1), "max_doppler"),
    (lambda: Channel.standard("EVA", max_doppler=NAN), "max_doppler"),
    (lambda: Channel.standard("EVA", max_doppler="70Hz"), "max_doppler"),
    (lambda: Channel.standard("TDL-C", max_doppler=1853, delay_spread=100), "seconds"),
    (lambda: standard("TDL-C", 0, 100), "seconds"),
    (lambda: standard(sample_rate=7.68), "hertz"),
    (lambda: standard(doppler=0, sample_rate=7.68), "hertz"),
    (lambda: standard(doppler=2.5e9), "max_doppler"),
    (lambda: Channel.from_taps([], [], max_doppler=1), "empty"),
    (lambda: Channel.from_taps([0, 1], [0], max_doppler=1), "differ in length"),
    (lambda: Channel.from_taps([0, NAN], [0, 0], max_doppler=1), "index 1"),
    (lambda: Channel.from_taps([0], [math.inf], max_doppler=1), "powers_db"),
    (lambda: Channel.from_taps([0], [-math.inf], max_doppler=1), "every power is zero"),
    (lambda: Channel.from_taps([0, -3], [0, 1], max_doppler=1), "delays"),
    (lambda: Channel.from_taps([0, 1e300], [0, 1], max_doppler=1), "seconds"),
    (lambda: Channel.from_taps([[0], [1, 2]], [0, 1], max_doppler=1), "delays"),
    (lambda: Channel.from_taps([0], [0], max_doppler=1, spectrum="bell"), "jakes"),
    (lambda: Channel.from_paths([0], [1, 2], [0]), "dopplers has 2"),
    (lambda: Channel.from_grid([0, 1], [0], [[1, 1]]), "shape"),
    (lambda: Channel.from_grid([0], [0], [[-3]]), "decibels"),
    (lambda: Channel.from_sounder(np.zeros((9, 4)), sample_rate=1, interval=1), "zero"),
    (
        lambda: Channel.from_sounder(np.ones((9, 4)), sample_rate=1, interval=1, noise_floor_db=30),
        "-30",
    ),
    (lambda: Channel.mix([]), "empty"),
    (lambda: Channel.mix([ideal()], [0]), "weights"),
    (lambda: small("EVA"), "Channel"),
    (lambda: small(subcarriers=0), "subcarriers"),
    (lambda: small(subcarriers=16.5), "whole"),
    (lambda: small(step=True), "step"),
    (lambda: small(sample_rate=0), "sample_rate"),
    (lambda: small(snr_db=NAN), "snr_db"),
    (lambda: small(snr_db=-math.inf), "snr_db"),
    (lambda: small(pulse_length=10**12), "4194304"),
    (lambda: small(pulse_length=10**400), "pulse_length"),
    (lambda: small(cyclic="no"), "True or False"),
    (lambda: small(scheme="ofdm"), "oqam"),
    (lambda: small(scheme="oqam", subcarriers=15), "even"),
    (lambda: small(scheme="oqam", shear=0.5), "no shear"),
    (lambda: circle(pulse_length=100), "80 or 160"),
    (lambda: circle(shear=0.5), "multiple of 1/1"),
    (lambda: circle(Channel.from_paths([0], [0.02], [0])), "0.0125 or 0.025"),
    (lambda: circle(small().channel), "cyclic=False"),
    (lambda: circle(burst=Burst(5, [0], (0, 0))), "holds 4"),
    (lambda: Burst(2, [0], (2, 0)), "slot"),
    (lambda: small(burst=Burst(2, [0], (0, 1))), "not active"),
    (lambda: small(burst=Burst(2, [-1, 15], (0, -1))), "at most once"),
    (lambda: PulsePair([0, 0], [1]), "zeros"),
    (lambda: PulsePair([1], [1j * NAN]), "rx"),
    (lambda: PulsePair([[1, 2]], [1]), "shape"),
    (lambda: PulsePair([1], [1], 0.5), "rx_offset"),
    (lambda: PulsePair([1], [1], center=0.3), "half sample"),
    (lambda: wssus.evaluate(circle(), PAIR), "pad"),
    (lambda: wssus.evaluate(small(), ([1], [1])), "PulsePair"),
    (lambda: design(small(ideal(), pulse_length=2**20)), "too long"),
    (lambda: design(small(pulse_length=2**22, subcarriers=2**20)), "too often"),
    (lambda: design(small(ideal(), pulse_length=2**15, subcarriers=1), "sinr"), "method 'best'"),
    (lambda: design(small(), "fastest"), "best"),
    (lambda: design(small(), iterations=-1), "iterations"),
    (lambda: design(small(), "gaussian", max_leakage_db=-40), "no option max_leakage_db"),
    (lambda: design(small(), max_leakage_db=45), "negative"),
    (lambda: design(small(), max_leakage_db=-45, leakage_beyond=0), "leakage_beyond"),
    (lambda: design(small(), fixed_tx=[1], fixed_rx=[1]), "nothing to design"),
    (lambda: design(small(), fixed_tx=[1, 1], tx_length=3), "tx_length"),
    (lambda: design(circle(), rx_length=40), "cyclic"),
    (lambda: design(small(), start=PulsePair(np.ones(65), [1])), "start"),
    (lambda: design(small(), start=PulsePair([1], [1], 500)), "no gain"),
    (lambda: design(small(scheme="oqam"), start=PulsePair([1j], [1])), "real"),
    (lambda: design(small(pulse_length=19), "cp-ofdm"), "pulse_length to 20"),
    (lambda: design(small(step=16), "iota"), "critical"),
    (lambda: design(small(), "phydyas", overlap=5), "2 to 4"),
    (lambda: design(small(), "rrc", rolloff=2), "rolloff"),
    (lambda: gabor.zak(np.ones(10), 4), "pad"),
    (lambda: link.modulate(small(), PAIR, np.ones((2, 15))), "16 active"),
    (lambda: link.modulate(small(scheme="oqam"), PAIR, np.full((2, 16), 1j)), "real"),
    (lambda: link.demodulate(small(), PAIR, [1], 10**9), "symbols"),
    (lambda: link.equalize([1], [1], "mmse"), "snr_db"),
    (lambda: link.bits_to_symbols([0, 1, 1]), "groups of 2"),
    (lambda: wssus.simulate(small(), PAIR, order=32), "256"),
    (lambda: wssus.simulate(small(), PAIR, realizations=1), "realizations"),
    (lambda: wssus.simulate(small(), PAIR, seed=-1), "seed"),
    (lambda: wssus.simulate(small(), PAIR, snr_db=[]), "empty"),
    (lambda: wssus.search_lattice(small(), max_latency=3), "max_latency"),
    (lambda: wssus.sweep([]), "no scenario"),
    (lambda: wssus.sweep([small()], iteration=3), "no option iteration"),
]


@pytest.mark.parametrize(("call", "cause"), REFUSALS, ids=[cause for _, cause in REFUSALS])
def test_refusal(call, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        call()
    assert "; " in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_a_million_taps_are_within_the_limits():
    count = 2**18
    scenario = standard(
        "EVA",
        972,
        sample_rate=15e3 * count,
        subcarriers=count,
        step=count * 137 // 128,
        pulse_length=2**20,
    )
    found = design(scenario)
    assert found.converged
    assert found.score.sinr_db == pytest.approx(23.15, abs=0.02)
    polished = design(scenario, start=found.pulses, iterations=5)
    assert polished.score.sinr_db < found.score.sinr_db + 1e-4
