import math

import numpy as np
import pytest
from scipy.integrate import quad

import wssus
from cases import CIRCLES, STREAMS, Size, ideal, random_link, random_pulse, small, standard
from reference import spectra
from reference.shifts import shifted
from wssus import PulsePair, _core
from wssus._model.problem import Pair, Problem

OQAM = [
    Size(1, 2, 7, 7),
    Size(2, 4, 17, 12),
    Size(3, 6, 13, 25),
    Size(3, 6, 24, 24, 0, True),
    Size(1, 2, 10, 10, 0, True),
]
BURST = wssus.Burst(3, [-1, 0, 1], slot=(1, 1))
BURST_SIZES = [Size(5, 4, 23, 17), Size(7, 5, 21, 18, 0.3), Size(4, 6, 24, 24, 0.5, True)]
BURST_OQAM = [size for size in OQAM if size.subcarriers > 2]
KINDS = [
    *((size, {}) for size in STREAMS + CIRCLES),
    *((size, {"scheme": "oqam"}) for size in OQAM),
    *((size, {"burst": BURST}) for size in BURST_SIZES),
    *((size, {"scheme": "oqam", "burst": BURST}) for size in BURST_OQAM),
]
each_kind = pytest.mark.parametrize(("size", "changes"), KINDS, ids=lambda x: "-".join(map(str, x)))
real_or_not = pytest.mark.parametrize("real", [True, False], ids=["real", "complex"])


def powers(score):
    return score.gain, score.interference


@pytest.mark.usefixtures("each_instruction_set")
@real_or_not
@each_kind
def test_scores_match_the_literal_sums(random, size, changes, real):
    scenario, literal = random_link(random, size, symmetric=real, **changes)
    tx, rx = random_pulse(random, size.tx_length, real), random_pulse(random, size.rx_length, real)
    for offset, center in ((2, 3.0), (-1, 4.5)):
        score = wssus.evaluate(scenario, PulsePair(3 * tx, 0.1 * rx, offset, center))
        expected = literal.powers(tx, rx, offset, center if "scheme" in changes else None)
        assert powers(score) == pytest.approx(expected, abs=1e-10)


@real_or_not
@each_kind
def test_gradients_match_finite_differences(random, size, changes, real):
    scenario, _ = random_link(random, size, symmetric=real, **changes)
    (model,) = Problem.of(scenario, size.tx_length, size.rx_length).models
    tx, rx, dtx, drx = (random_pulse(random, n, model.real) for n in size[2:4] * 2)

    def at(h):
        return _core.powers_by_offset(model, tx + h * dtx, rx + h * drx, np.array([1]), 2.5)[0]

    by = _core.power_gradients(model, tx, rx, 1, 2.5)
    slopes = [2 * (np.vdot(by[i], dtx) + np.vdot(by[i + 1], drx)).real for i in (0, 2)]
    h = 1e-4
    differences = (8 * (at(h) - at(-h)) - at(2 * h) + at(-2 * h)) / (12 * h)
    assert slopes == pytest.approx(differences, abs=1e-10)


@real_or_not
@pytest.mark.parametrize("size", STREAMS + CIRCLES, ids=str)
def test_the_timing_scan_equals_one_score_at_a_time(random, size, real):
    scenario, _ = random_link(random, size, symmetric=real)
    problem = Problem.of(scenario, size.tx_length, size.rx_length)
    pair = Pair(*(random_pulse(random, n, real) for n in size[2:4]), 0, 0)
    offsets = np.arange(-60, 60)
    expected = [problem.powers(problem.models[0], pair, offset[None]) for offset in offsets]
    found = problem.powers(problem.models[0], pair, offsets)
    np.testing.assert_allclose(found, np.array(expected)[..., 0].T, atol=1e-10)


@pytest.mark.parametrize("spectrum", spectra.CORRELATIONS)
@pytest.mark.parametrize("doppler", [1e-7, 3e-4, 0.004, 0.06, 0.5])
@real_or_not
def test_doppler_spectra_have_their_closed_form_correlations(random, spectrum, doppler, real):
    channel = wssus.Channel.from_taps([0, 4], [0, 0], max_doppler=doppler, spectrum=spectrum)
    tx, rx = random_pulse(random, 300, real) + 0.1, random_pulse(random, 271, real) + 0.1
    correlation = spectra.CORRELATIONS[spectrum](doppler * np.arange(271))
    expected = spectra.tap_powers([(0, 0.5), (4, 0.5)], correlation, tx, rx, 3, 70, 64)
    score = wssus.evaluate(small(channel, step=70, subcarriers=64), PulsePair(tx, rx, 3))
    assert powers(score) == pytest.approx(expected, abs=1e-10)


def test_errors_convolve_the_scattering_function(random):
    channel = wssus.Channel.from_taps([0], [0], max_doppler=0.002).with_errors(
        timing=1, frequency=0.003
    )
    tx, rx = random_pulse(random, 90) + 0.1, random_pulse(random, 90) + 0.1
    lags = np.arange(90)
    correlation = spectra.CORRELATIONS["jakes"](0.002 * lags) * np.sinc(0.006 * lags)
    expected = spectra.tap_powers([(d, 1 / 3) for d in (-1, 0, 1)], correlation, tx, rx, 0, 20, 16)
    assert powers(wssus.evaluate(small(channel), PulsePair(tx, rx))) == pytest.approx(
        expected, abs=1e-10
    )


def test_a_line_of_sight_is_one_path_at_seven_tenths_of_the_doppler(random):
    channel = wssus.Channel.standard("TDL-D", max_doppler=0.004, delay_spread=0)
    tx, rx = random_pulse(random, 90) + 0.1, random_pulse(random, 90) + 0.1
    share = channel.mean_doppler / (0.7 * 0.004)
    assert share == pytest.approx(0.8878, abs=1e-4)
    turns = 0.004 * np.arange(90)
    correlation = share * np.exp(1.4j * np.pi * turns) + (1 - share) * spectra.CORRELATIONS[
        "jakes"
    ](turns)
    expected = spectra.tap_powers([(0, 1)], correlation, tx, rx, 0, 20, 16)
    assert powers(wssus.evaluate(small(channel), PulsePair(tx, rx))) == pytest.approx(
        expected, abs=1e-10
    )


@real_or_not
@pytest.mark.parametrize("shear", [0, 0.5])
def test_hundreds_of_taps_take_the_fft_path_to_the_same_result(random, real, shear):
    delays, dopplers = np.arange(400), random.uniform(0, 1e-3, 400)
    scenario, literal = random_link(random, Size(330, 2, 600, 640, shear))
    literal.paths = [
        (d, sign * f, 1 / 800)
        for d, f in zip(delays, dopplers, strict=True)
        for sign in (1, -1 if real else 0.5)
    ]
    channel = wssus.Channel.from_paths(*np.array(literal.paths).T[:2], np.zeros(800))
    scenario = scenario.replace(channel=channel)
    tx, rx = random_pulse(random, 600, real), random_pulse(random, 640, real)
    gain, interference = literal.powers(tx, rx, 150)
    assert powers(wssus.evaluate(scenario, PulsePair(tx, rx, 150))) == pytest.approx(
        (gain, interference), abs=1e-12
    )
    by = _core.power_gradients(Problem.of(scenario, 600, 640).models[0], tx, rx, 150, 0)
    forms = [
        np.vdot(gradient, pulse).real for gradient, pulse in zip(by, (tx, rx) * 2, strict=True)
    ]
    assert forms == pytest.approx([gain, gain, interference, interference], abs=1e-12)


@pytest.mark.parametrize("size", STREAMS + CIRCLES, ids=str)
def test_a_joint_shift_changes_nothing(random, size):
    scenario, _ = random_link(random, size)
    tx, rx = random_pulse(random, size.tx_length), random_pulse(random, size.rx_length)
    frequency, pad = 3 / size.tx_length, 0 if size.cyclic else 5
    moved = (shifted(p, 5, frequency, len(p) + pad, cyclic=size.cyclic) for p in (tx, rx))
    expected = powers(wssus.evaluate(scenario, PulsePair(tx, rx, 2)))
    assert powers(wssus.evaluate(scenario, PulsePair(*moved, 2))) == pytest.approx(
        expected, abs=1e-10
    )


@pytest.mark.parametrize(("ratio", "sir_db"), [(0.01, 37.838), (0.05, 23.852), (0.1, 17.810)])
def test_cp_ofdm_has_its_closed_form(ratio, sir_db):
    scenario = standard(doppler=ratio * 15e3, snr_db=math.inf)
    score = wssus.design(scenario, "cp-ofdm").score
    share = 2 * quad(lambda x: (1 - x) * spectra.CORRELATIONS["jakes"](ratio * x), 0, 1)[0]
    assert score.gain == pytest.approx(0.8 * share, abs=1e-6)
    assert score.sinr_db == pytest.approx(sir_db, abs=1e-3)


def test_a_clean_link_has_the_snr_as_its_sinr():
    pair = PulsePair(np.ones(16), np.ones(16))
    assert wssus.evaluate(small(ideal()), pair).sinr_db == pytest.approx(30, abs=1e-10)
    assert wssus.evaluate(small(ideal(), scheme="oqam"), pair).sinr_db == pytest.approx(
        30, abs=1e-10
    )
    assert wssus.evaluate(small(ideal(), snr_db=math.inf), pair).sinr_db == math.inf


@pytest.mark.parametrize("scheme", ["qam", "oqam"])
def test_pulses_that_never_meet_score_minus_infinity(scheme):
    score = wssus.evaluate(small(scheme=scheme, snr_db=math.inf), PulsePair([1], [1], 10**6 + 7))
    assert (score.gain, score.sinr_db) == (0, -math.inf)
    assert math.isfinite(score.interference)


def test_any_kind_of_array_gives_the_same_score():
    taps = np.array([1, 3, 7, 9, 7, 2, 1])
    read_only = taps.astype(float)
    read_only.flags.writeable = False
    forms = [
        taps,
        taps.tolist(),
        taps.astype("f4"),
        taps.astype("c8"),
        taps.astype(">f8"),
        read_only,
    ]
    forms += [np.repeat(taps * 1.0, 2)[::2], taps * 1e-200, taps * 1e200]
    scores = [wssus.evaluate(small(), PulsePair(form, form)).sinr_db for form in forms]
    assert scores == pytest.approx([scores[0]] * len(forms), abs=1e-10)


def test_leakage_matches_an_integral_of_the_spectrum(random):
    pulse = np.hanning(70) * np.exp(0.1j * np.arange(70)) + 0.01 * random_pulse(random, 70)
    for taps in (pulse, pulse.real):
        found = wssus.leakage_db(small(), PulsePair(taps, taps), 1.5)
        assert found == pytest.approx(spectra.leakage_db(taps, 1.5 / 16), abs=1e-9)
    assert wssus.leakage_db(small(), PulsePair(pulse, pulse), 8) == -math.inf


def test_cyclic_leakage_counts_bins(random):
    pulse = random_pulse(random, 80)
    outside = np.abs(np.fft.fft(pulse))[11:-10] ** 2
    found = wssus.leakage_db(
        small(ideal(), cyclic=True, pulse_length=80), PulsePair(pulse, pulse), 2
    )
    assert found == pytest.approx(10 * np.log10(outside.sum() / 80), abs=1e-10)


def test_mismatch_rescales_the_channel(small_design):
    grid = wssus.mismatch(small(), small_design.pulses, doppler=[1, 2, 3], delay=[1, 2])
    channel = wssus.Channel.from_taps([0, 2, 6], [0, -3, -6], max_doppler=0.012)
    assert grid[0, 0] == pytest.approx(small_design.score.sinr_db, abs=1e-10)
    assert grid[2, 1] == pytest.approx(
        wssus.evaluate(small(channel), small_design.pulses).sinr_db, abs=1e-10
    )
