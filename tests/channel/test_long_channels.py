import numpy as np
import pytest

from cases import small
from wssus import Channel
from wssus._model.problem import Pair, Problem


def own_spectra(random, delays, spacing):
    shifts = np.tile(np.arange(-4, 5) * spacing, len(delays))
    return Channel.from_paths(np.repeat(delays, 9), shifts, random.uniform(-20, 0, len(shifts)))


@pytest.mark.parametrize("kind", ["own spectra", "one spectrum", "cyclic"])
def test_all_timings_at_once_score_as_each_alone(kind, random):
    delays = np.sort(random.choice(90, 70, replace=False))
    channel = own_spectra(random, delays, 1 / 128 if kind == "cyclic" else 5e-4)
    if kind == "one spectrum":
        channel = Channel.from_taps(delays, random.uniform(-9, 0, 70), max_doppler=2e-3)
    scenario = small(
        channel, sample_rate=1, subcarriers=16, step=32, pulse_length=128, cyclic=kind == "cyclic"
    )
    problem, offsets = Problem.of(scenario), np.arange(-60, 200)
    tx, rx = random.normal(size=(2, 256)).view(complex)
    pair = Pair(tx / np.linalg.norm(tx), rx / np.linalg.norm(rx), 0, 0)
    alone = [problem.sinr(pair._replace(rx_offset=int(offset))) for offset in offsets]
    np.testing.assert_allclose(problem.sinrs(pair, offsets)[0], alone, rtol=1e-9, atol=1e-13)
