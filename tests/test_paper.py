import functools

import pytest

import wssus
from wssus import rules


@functools.cache
def columns(scheme, equalized=False):
    return [
        wssus.paper.results(s.replace(equalized=equalized)) for s in wssus.paper.scenarios(scheme)
    ]


def test_the_scenarios_are_the_papers_table():
    qam, oqam = wssus.paper.scenarios("qam"), wssus.paper.scenarios("oqam")
    counts = [1, 2, 8, 16, 32, 64, 256]
    assert [(s.subcarriers, s.step) for s in qam] == [(n, 2 * n) for n in counts]
    assert [(s.subcarriers, s.step, s.equalized) for s in oqam] == [
        (2 * n, n, False) for n in counts
    ]
    for s in qam + oqam:
        density = s.subcarriers / s.step
        assert (
            rules.best_subcarriers(s.channel, 512, density, power_of_two=True, cyclic_length=512)
            == s.subcarriers
        )


@pytest.mark.parametrize(
    ("figure", "expected"),
    [
        (lambda c: c["gain"].score.gain, [0.877205, 0.863470, 0.862613, 0.864149, 0.868332]),
        (lambda c: c["gain"].gain_bound, [0.877302, 0.863547, 0.862690, 0.864227, 0.868416]),
        (lambda c: c["lower-bound"].history[0], [0.872698, 0.857054, 0.856074, 0.857830, 0.862606]),
        (lambda c: c["lower-bound"].score.gain, [0.877157, 0.863411, 0.862552, 0.864090, 0.868280]),
    ],
    ids=["algorithm 2", "upper bound", "lower bound", "its pulses"],
)
def test_gains(figure, expected):
    assert [figure(column) for column in columns("qam")] == pytest.approx(
        [1, *expected, 1], abs=1e-6
    )


@pytest.mark.parametrize(
    ("scheme", "method", "expected"),
    [
        ("qam", "gaussian", [12.055, 9.497, 15.412, 11.908, 11.901, 15.558, 12.143]),
        ("qam", "iota", [19.095, 13.060, 17.256, 15.547, 15.572, 17.488, 19.095]),
        ("qam", "gain-tight", [20.000, 16.139, 17.432, 15.571, 15.513, 17.491, 20.000]),
        ("qam", "sinr", [19.965, 18.886, 18.587, 18.424, 18.448, 18.712, 19.967]),
        ("qam", "best", [20.000, 19.027, 18.596, 18.484, 18.512, 18.722, 20.000]),
        ("oqam", "iota", [-0.583, -1.629, -1.291, -1.309, -1.285, -1.208, -0.585]),
        ("oqam", "sinr", [-0.076, -1.143, -1.239, -1.272, -1.260, -1.197, -0.075]),
    ],
)
def test_sinrs(scheme, method, expected):
    assert [column[method].score.sinr_db for column in columns(scheme)] == pytest.approx(
        expected, abs=1e-3
    )


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("iota", [11.13, 6.31, 7.47, 7.40, 7.50, 7.79, 11.11]),
        ("best", [20.00, 8.06, 7.67, 7.55, 7.59, 7.84, 20.00]),
    ],
)
def test_equalized_oqam(method, expected):
    found = [column[method].score.sinr_db for column in columns("oqam", equalized=True)]
    assert found == pytest.approx(expected, abs=0.005)
