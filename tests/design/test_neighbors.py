"""Designs for a banded equalizer."""

from dataclasses import replace

import numpy as np
import pytest

import wssus
from cases import random_pulse, small, standard
from wssus import _core
from wssus._design.methods import best
from wssus._link.rates import usual_receivers
from wssus._model.problem import Problem


def fast(neighbors=1, profile=("TDL-C", 1853, 300e-9), **changes):
    settings = {"sample_rate": 3.84e6, "subcarriers": 128, "step": 137, "pulse_length": 384}
    return standard(*profile, **settings | changes, neighbors=neighbors)


def rate(scenario, design):
    return wssus.simulate(scenario, design.pulses, realizations=16).rate


@pytest.mark.filterwarnings("ignore:rounding delays")
@pytest.mark.parametrize(
    ("changes", "ratio_db"),
    [
        ({"snr_db": 30}, 29.632),
        ({}, 39.013),
        ({"snr_db": 30, "profile": ("TDL-C", 4500, 100e-9)}, 29.443),
        ({"profile": ("VehA", 1158), "sample_rate": 1.92e6, "step": 160}, 38.994),
    ],
)
def test_the_known_in_band_ratios_are_reached(changes, ratio_db):
    scenario = fast(**changes)
    length = scenario.step + round(scenario.channel.max_delay * scenario.sample_rate)
    found = wssus.design(scenario, fixed_tx="cp-ofdm", rx_length=length)
    assert found.score.sinr_db == pytest.approx(ratio_db, abs=0.01)
    assert "in-band" in found.objective


@pytest.mark.parametrize("neighbors", [1, 3, 8])
@pytest.mark.parametrize("held", ["fixed_tx", "fixed_rx", None])
def test_each_choice_of_sides_beats_plain_ofdm_behind_the_same_equalizer(held, neighbors):
    scenario = fast(neighbors)
    found = wssus.design(scenario, **{held: "cp-ofdm"} if held else {})
    assert rate(scenario, found) > rate(scenario, wssus.design(scenario, "cp-ofdm"))


def test_a_window_that_would_make_the_band_singular_is_guarded():
    scenario = fast(profile=("TDL-C", 500, 300e-9), pulse_length=160, delays="exact")
    found = wssus.design(scenario, fixed_tx="cp-ofdm")
    assert "noise enhancement" in found.objective
    assert rate(scenario, found) > rate(scenario, wssus.design(scenario, "cp-ofdm"))


@pytest.mark.parametrize("neighbors", [2, 3])
@pytest.mark.parametrize(
    "changes",
    [
        {"profile": ("ETU", 200)},
        {"profile": ("TDL-C", 450, 300e-9), "snr_db": 50, "active": range(-51, 51)},
    ],
)
def test_a_window_may_not_vanish_to_hide_echoes(changes, neighbors):
    scenario = fast(neighbors, pulse_length=146, **changes)
    found = wssus.design(scenario, fixed_tx="cp-ofdm")
    assert "noise enhancement" in found.objective
    assert rate(scenario, found) > rate(scenario, wssus.design(scenario, "cp-ofdm"))


@pytest.mark.filterwarnings("ignore:rounding delays")
@pytest.mark.parametrize(("neighbors", "bits"), [(2, 1.5), (4, 0.3)])
def test_a_window_may_near_zero_to_gather_doppler_leakage(neighbors, bits, monkeypatch):
    scenario = fast(neighbors, ("TDL-C", 3000, 100e-9), pulse_length=146, snr_db=50)
    found = wssus.design(scenario, fixed_tx="cp-ofdm")
    monkeypatch.setattr(best, "needs_guard", lambda *_: True)
    guarded = wssus.design(scenario, fixed_tx="cp-ofdm")
    assert rate(scenario, found) > rate(scenario, guarded) + bits


@pytest.mark.parametrize("held", ["fixed_tx", "fixed_rx", None])
def test_long_echoes_get_the_pulses_for_one_tap(held):
    channel = wssus.Channel.standard("ETU", max_doppler=74)
    scenario = wssus.Scenario.standard("802.11a", channel, snr_db=30, neighbors=1)
    found = wssus.design(scenario, **{held: "cp-ofdm"} if held else {})
    assert "echoes" in found.objective
    assert found.score.sinr_db == pytest.approx(wssus.evaluate(scenario, found.pulses).sinr_db)
    assert rate(scenario, found) > rate(scenario, wssus.design(scenario, "cp-ofdm")) - 0.1


def test_a_transmitters_own_leakage_does_not_count_as_echoes():
    found = wssus.design(fast(), fixed_tx="gaussian")
    assert "in-band" in found.objective


def test_on_a_real_band_the_window_beats_the_best_raised_cosine():
    scenario = fast(active=range(-50, 50), pulse_length=160)
    found, rival = (wssus.design(scenario, m, fixed_tx="cp-ofdm") for m in ("best", "wola"))
    assert found.score.sinr_db > rival.score.sinr_db + 1


@pytest.mark.parametrize("real", [False, True])
def test_the_guard_matches_its_formula_and_its_differences(real, random):
    plain = Problem.of(small(neighbors=1), 30, 37)
    (model,) = replace(plain, guarded=True).search_models
    tx, rx, dtx, drx = (random_pulse(random, n, real) for n in (30, 37, 30, 37))

    def gain(model, h=0):
        return _core.powers_by_offset(model, tx + h * dtx, rx + h * drx, np.array([-2]), 0)[0, 0]

    lag = round(plain.mean_delay) + 2
    signal = 16 * np.pad(rx.conj() * np.pad(tx, (lag, 7 - lag)), (0, 11)).reshape(3, 16).sum(0)
    noise = 16 * np.pad(np.abs(rx) ** 2, (0, 11)).reshape(3, 16).sum(0)
    power = np.abs(signal) ** 2 + 1e-5
    factor = power.mean() * np.mean((noise + 0.01) / power) / 1.01
    assert gain(model) == pytest.approx(gain(plain.models[0]) / factor)
    by_tx, by_rx, *_ = _core.power_gradients(model, tx, rx, -2, 0)
    slope = 2 * (np.vdot(by_tx, dtx) + np.vdot(by_rx, drx)).real
    assert slope == pytest.approx((gain(model, 1e-6) - gain(model, -1e-6)) / 2e-6, rel=1e-5)


def test_the_raised_cosine_to_beat_is_not_held_to_the_prefix():
    scenario = fast()
    rival = usual_receivers(scenario)["raised cosine"]
    wola, found = (wssus.design(scenario, m, fixed_tx="cp-ofdm") for m in ("wola", "best"))
    assert rate(scenario, wola) + 0.5 < rate(scenario, rival) < rate(scenario, found)
