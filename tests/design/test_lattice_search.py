import pytest

import wssus
from cases import small, standard
from wssus import Channel, rules


def sinrs(designs):
    return [design.score.sinr_db for design in designs]


def test_the_search_is_ranked_and_beats_the_rule():
    scenario = standard(snr_db=30)
    ranked = wssus.search_lattice(scenario)
    assert sinrs(ranked) == sorted(sinrs(ranked), reverse=True)
    assert {d.scenario.shear for d in ranked} == {0, 0.5}
    assert {(d.scenario.sample_rate, d.scenario.step / d.scenario.subcarriers) for d in ranked} == {
        (7.68e6, 1.25)
    }
    assert all(d.scenario.pulse_length == 4 * d.scenario.subcarriers for d in ranked)
    for power_of_two in (False, True):
        count = 4 * round(
            rules.best_subcarriers(scenario.channel, 7.68e6, 0.8, power_of_two=power_of_two) / 4
        )
        by_rule = wssus.design(
            scenario.replace(subcarriers=count, step=count * 5 // 4, pulse_length=4 * count)
        )
        assert sinrs(ranked)[0] >= by_rule.score.sinr_db > wssus.design(scenario).score.sinr_db


def test_latency_and_powers_of_two_hold():
    scenario = small(Channel.from_taps([0, 9], [0, 0], max_doppler=1e-4))
    ranked = wssus.search_lattice(scenario, max_latency=200, power_of_two=True, shears=[0])
    assert {d.scenario.subcarriers for d in ranked} <= {4, 8, 16, 32, 64, 128}
    assert max(len(d.pulses.tx) for d in ranked) == 200
    assert sinrs(ranked)[0] > wssus.design(scenario).score.sinr_db


@pytest.mark.parametrize(
    "scenario",
    [
        small(scheme="oqam"),
        wssus.paper.scenarios()[3],
        small(Channel.from_taps([0, 2], [0, 0], max_doppler=0)),
    ],
    ids=["oqam", "cyclic", "still"],
)
def test_other_scenarios_keep_their_density(scenario):
    ranked = wssus.search_lattice(scenario)
    assert len({d.scenario.subcarriers for d in ranked}) > 2
    assert {d.scenario.step / d.scenario.subcarriers for d in ranked} == {
        scenario.step / scenario.subcarriers
    }
    assert sinrs(ranked)[0] >= wssus.design(scenario).score.sinr_db


def test_lattices_that_cannot_meet_a_limit_are_left_out():
    scenario = small(pulse_length=80, subcarriers=64, step=80)
    options = {"max_leakage_db": -60, "leakage_beyond": 2, "shears": [0], "power_of_two": True}
    ranked = wssus.search_lattice(scenario.replace(pulse_length=256), max_latency=80, **options)
    assert max(d.scenario.subcarriers for d in ranked) <= 32
    with pytest.raises(ValueError, match="best possible"):
        wssus.search_lattice(scenario, **options | {"leakage_beyond": 0.5})
