import dataclasses
import io

import numpy as np
import pytest
from matplotlib.figure import Figure

import wssus
from cases import small
from wssus import plot


@pytest.fixture
def ax():
    return Figure().subplots()


def test_pulses_lie_at_their_timing(ax):
    found = wssus.design(small(), "cp-ofdm")
    plot.pulses(ax, found)
    assert [line.get_xdata()[0] for line in ax.lines] == [0, found.pulses.rx_offset]


def test_a_rectangle_has_its_nulls_at_the_spacings(ax):
    plot.spectra(ax, wssus.design(small(), "cp-ofdm"))
    spacings, levels = ax.lines[1].get_data()
    assert levels[spacings == 0] == 0
    assert (levels[(spacings % 1 == 0) & (spacings != 0)] < -100).all()


def test_the_ambiguity_peaks_near_the_origin(ax, small_design):
    plot.ambiguity(ax, small_design)
    levels = ax.collections[0].get_array().reshape(241, -1)
    assert 10 * np.log10(small_design.score.gain) < levels.max() <= 0
    assert np.unravel_index(levels.argmax(), levels.shape)[0] == len(levels) // 2
    assert {line.get_label() for line in ax.lines} >= {"lattice", "scattering"}


def test_curves_show_their_data(ax, small_design):
    runs = wssus.simulate(small(), small_design.pulses, realizations=5, snr_db=[0, 5])
    plot.convergence(ax, small_design)
    plot.ber(ax, {"best": runs})
    plot.leakage_tradeoff(ax, [small_design])
    plot.mismatch(ax, small_design, [1])
    sinr = [pytest.approx(small_design.score.sinr_db)]
    assert [list(line.get_ydata()) for line in ax.lines] == [
        list(small_design.history),
        [run.ber for run in runs],
        sinr,
        sinr,
        sinr,
    ]


def test_an_overview_takes_any_name_as_text(small_design):
    channel = dataclasses.replace(small().channel, name=r"$\broken{$.csv")
    figure = plot.overview(
        dataclasses.replace(small_design, scenario=small(channel)),
        wssus.baselines(small()).values(),
    )
    figure.savefig(io.BytesIO(), format="png")
    assert [each.get_title() for each in figure.axes[:4]] == [
        "Pulses",
        "Spectra",
        "Cross ambiguity",
        "Convergence",
    ]
