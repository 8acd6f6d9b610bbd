"""Algorithms 1 and 2 and the bounds on the gain, against dense eigen-solves."""

import numpy as np
import pytest

import wssus
from cases import CIRCLES, STREAMS, Size, random_link, random_pulse, small, standard
from wssus import PulsePair, _core
from wssus._model.problem import Problem

SQUARE = [size for size in STREAMS + CIRCLES if size.tx_length == size.rx_length > 2]


@pytest.mark.usefixtures("each_instruction_set")
@pytest.mark.parametrize("real", [True, False], ids=["real", "complex"])
@pytest.mark.parametrize("noise", [None, 0.01])
@pytest.mark.parametrize("size", STREAMS[1:] + CIRCLES, ids=str)
def test_half_steps_find_the_top_eigenpair(random, size, noise, real):
    scenario, literal = random_link(random, size, symmetric=real)
    (model,) = Problem.of(scenario, size.tx_length, size.rx_length).models
    tx, rx = (random_pulse(random, n, model.real) for n in size[2:4])
    for side, other, rows in ((_core.Side.rx, tx, len(rx)), (_core.Side.tx, rx, len(tx))):
        pulse, value, converged = _core.half_step(model, side, tx, rx, 2, noise)
        expected, _ = literal.half_step(other, 2, noise, side == _core.Side.tx, rows)
        gain, rest = literal.powers(*((tx, pulse) if side == _core.Side.rx else (pulse, rx)), 2)
        assert converged
        assert (value if noise is None else value / (1 - value)) == pytest.approx(
            expected, rel=1e-10
        )
        assert (gain if noise is None else gain / (rest + noise)) == pytest.approx(
            expected, rel=1e-10
        )


def test_a_symmetric_start_still_finds_an_odd_optimum():
    scenario = small(wssus.Channel.from_taps([0], [0], max_doppler=0), pulse_length=9)
    odd, even = np.arange(9.0) - 4, np.ones(9)
    _, gain, _ = _core.half_step(
        Problem.of(scenario).models[0], _core.Side.rx, odd / np.linalg.norm(odd), even, 0, None
    )
    assert gain == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("burst", [None, wssus.Burst(2, [0, 1], (1, 0))], ids=["lattice", "burst"])
@pytest.mark.parametrize("method", ["sinr", "gain"])
@pytest.mark.parametrize("size", [Size(6, 4, 19, 19, 0.5), CIRCLES[2]], ids=str)
def test_the_algorithms_run_as_printed(random, size, method, burst):
    scenario, literal = random_link(random, size, snr_db=20, burst=burst)
    tx = random_pulse(random, size.tx_length)
    found = wssus.design(scenario, method, iterations=3, delta=0, start=PulsePair(tx, tx, 2))
    noise = 0.01 if method == "sinr" else None
    values = []
    for _ in range(4):
        value, rx = literal.half_step(tx, 2, noise)
        tx = literal.half_step(rx, 2, noise, adjoint=True)[1]
        values.append(10 * np.log10(value) if noise else value)
    # A burst's half-steps come from a descent, which knows a vector to the root of its value.
    assert found.history == pytest.approx(values, abs=1e-4 if burst and noise else 1e-7)
    assert not found.converged
    assert "limit of 3" in found.stop_reason


def test_delta_is_on_the_linear_sinr():
    found = wssus.design(small(), "sinr", delta=0.5)
    rises = np.diff(10 ** (np.array(found.history) / 10))
    assert found.converged
    assert rises[-1] <= 0.5 < rises[:-1].min()


@pytest.mark.parametrize("size", SQUARE, ids=str)
def test_the_lower_bound_is_the_top_singular_value(random, size):
    scenario, literal = random_link(random, size)
    found = wssus.design(scenario, "lower-bound")
    singular = np.linalg.norm(literal.mean_shift(size.tx_length, found.pulses.rx_offset), 2)
    assert found.history[0] == pytest.approx(singular**2, abs=1e-10)
    assert found.score.gain >= singular**2 - 1e-10


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("size", SQUARE, ids=str)
def test_no_pair_exceeds_the_gain_bound(size, seed):
    random = np.random.default_rng(seed)
    scenario, literal = random_link(random, size, symmetric=seed % 2, count=2 + seed)
    bound = wssus.gain_bound(scenario)
    # The bound is rounded up by ten residuals of at most 1e-9.
    assert -1e-12 <= bound - literal.gain_bound(size.tx_length) <= 1.1e-8
    for offset in range(-1, 8):
        start = PulsePair(*(random_pulse(random, size.tx_length) for _ in "tr"), offset)
        assert (
            wssus.design(scenario, "gain", start=start, iterations=40).score.gain <= bound + 1e-12
        )


@pytest.mark.parametrize("seed", range(8))
def test_two_dimensions_have_a_closed_form(seed):
    random = np.random.default_rng(seed)
    powers = random.dirichlet(np.ones(4))
    channel = wssus.Channel.from_paths([0, 1, 0, 1], [0, 0, 0.5, 0.5], 10 * np.log10(powers))
    scenario = small(channel, subcarriers=1, step=2, pulse_length=2, cyclic=True)
    expected = (1 + np.abs(2 * (powers[0] + powers[1:]) - 1).max()) / 2
    starts = (PulsePair(random_pulse(random, 2), [1, 1j]) for _ in range(3))
    best = max(
        wssus.design(scenario, "gain", start=start, delta=1e-15).score.gain for start in starts
    )
    assert best == pytest.approx(expected, abs=1e-9)
    assert wssus.gain_bound(scenario) >= expected - 1e-12


@pytest.mark.parametrize("alpha", [1, 4])
def test_gaussian_scattering_has_a_closed_form(alpha):
    delays, scale = np.arange(121), 16
    powers_db = -10 * np.log10(np.e) * np.pi * alpha * ((delays - 60) / scale) ** 2
    deviation = 1 / np.sqrt(2 * np.pi * alpha) / scale
    channel = wssus.Channel.from_taps(
        delays, powers_db, max_doppler=np.sqrt(2) * deviation, spectrum="gaussian"
    )
    scenario = small(channel, pulse_length=129)
    for method in ("gaussian", "gain"):
        found = wssus.design(scenario, method)
        at_mean_delay = wssus.evaluate(scenario, PulsePair(found.pulses.tx, found.pulses.rx, 60))
        assert at_mean_delay.gain == pytest.approx(alpha / (alpha + 1), abs=1e-9)


def test_a_real_channel_gets_a_tight_certificate():
    found = wssus.design(standard(), "gain")
    assert found.converged
    assert 0 <= found.gain_bound - found.score.gain < 1e-6
