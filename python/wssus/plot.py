"""Plots. Each function draws on the Matplotlib Axes that it is given.

This module imports Matplotlib only in ``overview``. Install it with the extra "plot".
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import gabor
from ._base.arrays import Reals, intensity, unit
from ._base.units import prefix_for
from ._design.result import Design
from ._files.figures import new_figure, text
from ._model import score as scores
from ._model.pulses import PulsePair
from ._model.scenario import sampled_channel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._link.simulation import Simulation

__all__ = [
    "ambiguity",
    "ber",
    "convergence",
    "leakage_tradeoff",
    "mismatch",
    "overview",
    "pulses",
    "spectra",
]

_SPEED_FACTORS = (0.25, 0.35, 0.5, 0.7, 1, 1.4, 2, 2.8, 4)


def pulses(ax: "Axes", design: Design) -> None:
    """Both pulses over time, at their own timing. Imaginary parts are dotted."""
    pair, rate = design.pulses, design.scenario.sample_rate
    prefix, size = prefix_for(len(pair.tx) / rate)
    for name, taps, start in (("tx", pair.tx, 0), ("rx", pair.rx, pair.rx_offset)):
        time = (start + np.arange(len(taps))) / rate / size
        (line,) = ax.plot(time, taps.real, label=name)
        if taps.dtype.kind == "c":
            ax.plot(time, taps.imag, ":", color=line.get_color())
    _finish(ax, "Pulses", f"Time ({prefix.replace('u', 'µ')}s)", "Amplitude")


def spectra(ax: "Axes", design: Design, others: Iterable[Design] = (), span: float = 12) -> None:
    """The spectra over ±``span`` subcarrier spacings, before the tx spectra of ``others``."""
    curves = [("tx", design, design.pulses.tx), ("rx", design, design.pulses.rx)]
    curves += [(f"{other.method} tx", other, other.pulses.tx) for other in others]
    for index, (label, owner, taps) in enumerate(curves):
        count = owner.scenario.subcarriers
        size = 16 * max(len(taps), count)
        power = np.fft.fftshift(intensity(np.fft.fft(taps, size)))
        spacings = np.fft.fftshift(np.fft.fftfreq(size)) * count
        shown = np.abs(spacings) <= span
        style = {"linewidth": 0.8, "alpha": 0.6, "zorder": 1} if index > 1 else {}
        ax.plot(spacings[shown], _decibels(power / power.max())[shown], label=text(label))[0].set(
            **style
        )
    ax.set_ylim(-90, 3)
    _finish(ax, "Spectra", "Frequency (subcarrier spacings)", "Power (dB)")


def ambiguity(ax: "Axes", design: Design) -> None:
    """The cross ambiguity in dB, with the scattering function drawn at each lattice point.

    The one at the origin gives the gain, and the others the interference.
    """
    scenario, pair = design.scenario, design.pulses
    step, count, channel = scenario.step, scenario.subcarriers, sampled_channel(scenario)
    reach = max(1.3 * max(step, count), channel.delay.high - channel.delay.low, 2)
    delays = np.unique(np.round(channel.delay.mean + np.linspace(-reach, reach, 321)))
    top = 2.4 + count * max(channel.doppler.high, -channel.doppler.low)
    spacings = np.linspace(-top, top, 241)
    scaled = PulsePair(unit(pair.tx), unit(pair.rx), pair.rx_offset)
    values = gabor.ambiguity(scaled, delays, spacings / count, cyclic=scenario.cyclic)
    mesh = ax.pcolormesh(
        delays / step, spacings, _decibels(intensity(values)).T, vmin=-60, vmax=0, rasterized=True
    )
    ax.figure.colorbar(mesh, ax=ax, label="Cross ambiguity (dB)")
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}

    symbols, tones = (grid.ravel() for grid in np.mgrid[-3:4, -6:7])
    tones = tones + symbols * scenario.shear % 1
    for index, cluster in enumerate(channel.clusters):
        strongest = np.argsort(-cluster.powers)[:200]
        width = count * sum(spectrum.width for spectrum in cluster.spectra)
        x = np.add.outer(symbols, cluster.delays[strongest] / step).ravel()
        y = np.add.outer(tones, cluster.dopplers[strongest] * count).ravel()
        ax.vlines(x, y - width, y + width, color="tab:red", linewidth=0.7)
        ax.plot(x, y, ".", color="tab:red", markersize=1, label=None if index else "scattering")
    ax.plot(
        symbols, tones, "o", color="white", markeredgecolor="black", markersize=3, label="lattice"
    )
    _finish(ax, "Cross ambiguity", "Delay (symbols)", "Doppler (subcarrier spacings)")
    ax.legend(fontsize="small", loc="upper right")  # the search for a free spot is slow here
    ax.grid(visible=False)
    ax.set(**limits)


def convergence(ax: "Axes", design: Design, others: Iterable[Design] = ()) -> None:
    """The objective over the iterations, and that of ``others`` with the same objective."""
    for each in (design, *others):
        if each.objective == design.objective:
            ax.plot(each.history, ".-", markersize=3, label=text(each.method))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.locator_params(axis="x", integer=True)
    _finish(ax, "Convergence", "Iteration", text(design.objective))


def ber(ax: "Axes", curves: Mapping[str, Sequence["Simulation"]]) -> None:
    """Bit error rates with their intervals, by label. Points with no error are left out."""
    for label, results in curves.items():
        seen = [result for result in results if result.ber > 0 and np.isfinite(result.snr_db)]
        levels = [result.snr_db for result in seen]
        (line,) = ax.semilogy(levels, [result.ber for result in seen], "o-", label=text(label))
        low, high = ([result.ber_interval[end] for result in seen] for end in (0, 1))
        ax.fill_between(levels, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
    _finish(ax, "Bit error rate", "Es/N0 (dB)", "BER")


def leakage_tradeoff(
    ax: "Axes",
    designs: Iterable[Design],
    others: Iterable[Design] = (),
    beyond: float = scores.LEAKAGE_BEYOND,
) -> None:
    """SINR against leakage: a curve through ``designs``, and a point for each of ``others``."""

    def point(design: Design) -> tuple[float, float]:
        return scores.leakage_db(design.scenario, design.pulses, beyond), design.score.sinr_db

    ax.plot(*zip(*sorted(map(point, designs)), strict=True), "o-", label="designed")
    for other in others:
        ax.plot(*point(other), "s", label=text(other.method))
    _finish(ax, "SINR against leakage", f"Energy beyond ±{beyond:g} spacings (dB)", "SINR (dB)")


def mismatch(ax: "Axes", design: Design, factors: ArrayLike = _SPEED_FACTORS) -> None:
    """The SINR as the speed, or the delay spread, moves off its design value by these factors."""
    scales = np.asarray(factors, float)
    for label, name in (("speed", "doppler"), ("delay spread", "delay")):
        sinrs = scores.mismatch(design.scenario, design.pulses, **{name: scales})
        ax.semilogx(scales, sinrs.ravel(), "o-", base=2, label=label)
    ax.xaxis.set_major_formatter("{x:g}")
    _finish(ax, "Mismatch", "Actual value / design value", "SINR (dB)")


def overview(design: Design, others: Iterable[Design] = ()) -> "Figure":
    """One sheet of pulses, spectra, ambiguity and convergence, compared with ``others``."""
    figure = new_figure(12, 8)
    (top_left, top_right), (bottom_left, bottom_right) = figure.subplots(2, 2)
    rivals = list(others)
    pulses(top_left, design)
    spectra(top_right, design, rivals[:1])
    ambiguity(bottom_left, design)
    convergence(bottom_right, design)
    if design.objective == "SINR (dB)":
        for index, rival in enumerate(sorted(rivals, key=lambda d: -d.score.sinr_db)[:4], 1):
            bottom_right.axhline(
                rival.score.sinr_db, linestyle="--", color=f"C{index}", label=text(rival.method)
            )
        bottom_right.legend(fontsize="small")
    title = f"{design.scenario.channel.name}, method {design.method}: {design.score.sinr_db:.2f} dB"
    figure.suptitle(text(title))
    return figure


def _decibels(power: Reals) -> Reals:
    return 10 * np.log10(np.maximum(power, 1e-20))


def _finish(ax: "Axes", title: str, xlabel: str, ylabel: str) -> None:
    ax.set(title=title, xlabel=xlabel, ylabel=ylabel)
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small")
