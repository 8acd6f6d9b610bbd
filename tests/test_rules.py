import math

import numpy as np
import pytest

import wssus
from cases import CIRCLES, STREAMS, random_link, random_pulse, small
from wssus import Channel, PulsePair, gabor, rules


def test_the_flat_channel_gives_the_corrected_formula():
    channel = Channel.flat(5e-6, 200)
    assert rules.aspect_ratio(channel) == pytest.approx(5e-6 / 400)
    period, spacing = rules.matched_lattice(channel, 0.8)
    assert (period * spacing, period / spacing) == pytest.approx((1.25, 5e-6 / 400))
    assert (
        rules.best_subcarriers(channel, 7.68e6, 0.8)
        == round(7.68e6 * math.sqrt(0.8 * 5e-6 / 400))
        == 768
    )
    assert rules.best_subcarriers(channel, 7.68e6, 0.8, power_of_two=True) == 1024


def test_the_rule_uses_central_moments():
    moved = Channel.from_paths([7, 9], [0.10, 0.12], [0, 0])
    assert rules.aspect_ratio(moved) == pytest.approx(100)
    with pytest.raises(ValueError, match="both above zero"):
        rules.aspect_ratio(Channel.flat(1e-6, 0))


def test_the_second_order_approximation_errs_in_the_fourth():
    time = np.arange(-400, 401)
    tx, rx = (np.exp(-np.pi * time**2 / width) for width in (9000, 14000))
    pair = PulsePair(tx / np.linalg.norm(tx), rx / np.linalg.norm(rx))
    assert rules.pulse_spreads(PulsePair(tx, tx)) == pytest.approx(
        (math.sqrt(9000 / 4 / math.pi), math.sqrt(1 / 9000 / 4 / math.pi))
    )

    def error(scale):
        grid = [2 * scale], [2e-4 * scale]
        return (
            abs(gabor.ambiguity(pair, *grid)) ** 2 - rules.approximate_ambiguity(pair, *grid)
        ).item()

    assert abs(error(1)) < 1e-5
    assert error(2) / error(1) == pytest.approx(16, rel=0.02)


@pytest.mark.parametrize("size", STREAMS + CIRCLES, ids=str)
def test_frame_bounds_enclose_the_sinr(random, size):
    scenario, _ = random_link(random, size)
    pair = PulsePair(random_pulse(random, size.tx_length), random_pulse(random, size.rx_length), 1)
    lower, upper = rules.sinr_bounds(scenario, pair)
    assert lower - 1e-9 <= wssus.evaluate(scenario, pair).sinr_db <= upper + 1e-9


def test_the_bounds_meet_for_a_tight_frame():
    found = wssus.design(
        small(Channel.flat(2, 1 / 64), scheme="oqam", cyclic=True, equalized=False), "iota"
    )
    assert rules.sinr_bounds(found.scenario, found.pulses) == pytest.approx(
        (found.score.sinr_db,) * 2, abs=1e-9
    )
