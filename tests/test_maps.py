import numpy as np
import pytest
from numpy.testing import assert_allclose

import wssus
from cases import CIRCLES, Size, random_link, random_pulse, small
from reference.shifts import shift
from wssus.maps import Map

SQUARE = [Size(5, 4, 13, 13), Size(3, 4, 11, 11, 0.3), CIRCLES[2], CIRCLES[4]]


def random_matrix(random, length):
    return random.normal(size=(length, 2 * length)).view(complex) / length


@pytest.mark.parametrize("burst", [None, wssus.Burst(2, [0, 1], (1, 0))], ids=["lattice", "burst"])
@pytest.mark.parametrize("adjoint", [False, True])
@pytest.mark.parametrize("size", SQUARE, ids=str)
def test_all_four_maps_match_their_kraus_sums(random, size, adjoint, burst):
    scenario, literal = random_link(random, size, snr_db=10, burst=burst)
    state = random_matrix(random, size.tx_length)
    expected = dict(zip("AC", literal.maps(state, 2, adjoint), strict=True))
    expected["D"] = expected["C"] + 0.1 * np.trace(state) * np.eye(len(state))
    literal.paths = [(0, 0, 1)]
    expected["B"] = literal.maps(state, 2, adjoint)[1]
    for name, image in expected.items():
        assert_allclose(Map(scenario, name, adjoint=adjoint, rx_offset=2)(state), image, atol=1e-10)


@pytest.mark.parametrize("name", "ABCD")
@pytest.mark.parametrize("size", SQUARE, ids=str)
def test_adjoints_are_adjoint(random, size, name):
    scenario, _ = random_link(random, size)
    x, y = random_matrix(random, size.tx_length), random_matrix(random, size.tx_length)
    forward = np.vdot(y, Map(scenario, name, rx_offset=-1)(x))
    assert forward == pytest.approx(
        np.vdot(Map(scenario, name, adjoint=True, rx_offset=-1)(y), x), abs=1e-10
    )


@pytest.mark.parametrize("size", CIRCLES, ids=str)
def test_the_channel_map_is_unital_trace_preserving_and_covariant(random, size):
    length = size.tx_length
    channel_map, state = Map(random_link(random, size)[0], "A"), random_matrix(random, length)
    move = shift(3, 2 / length, length, length, cyclic=True)
    assert_allclose(channel_map(np.eye(length)), np.eye(length), atol=1e-10)
    assert np.trace(channel_map(state)) == pytest.approx(np.trace(state), abs=1e-10)
    assert_allclose(
        channel_map(move @ state @ move.conj().T),
        move @ channel_map(state) @ move.conj().T,
        atol=1e-10,
    )


def test_pure_states_apply_without_a_matrix_and_give_the_score(random):
    scenario = small(pulse_length=4000, subcarriers=512, step=600)
    tx, rx = random_pulse(random, 4000), random_pulse(random, 4000)
    score = wssus.evaluate(scenario, wssus.PulsePair(tx, rx, 1))
    wanted, rest = (
        np.vdot(rx, Map(scenario, name, rx_offset=1).apply(tx, rx)).real for name in "AD"
    )
    assert 10 * np.log10(wanted / rest) == pytest.approx(score.sinr_db, abs=1e-9)
    with pytest.raises(ValueError, match="apply"):
        Map(scenario, "A")(tx)
