"""Random draws of a channel, and what each does to samples and to symbols."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import checks
from .._base.arrays import Complexes, Integers, Reals, periodized, unit
from .._channel.cluster import Cluster
from .._model.pulses import PulsePair, check_fit
from .._model.scenario import Scenario, active_bins, sampled_channel
from . import modem
from .bank import Bank

_TONES = 16  # for each tap with a Doppler spectrum
_LARGEST_MATRIX = 4096


@dataclass(frozen=True, eq=False)
class Realization:
    """y[t] = Σ_paths amplitude · exp(i 2π doppler t) x[t − delay], on the scenario's time axis.

    ``delays`` are samples and ``dopplers`` cycles per sample.
    """

    scenario: Scenario
    delays: Integers
    dopplers: Reals
    amplitudes: Complexes

    def apply(self, signal: ArrayLike, *, start: int = 0, length: int | None = None) -> Complexes:
        """``length`` output samples from t = ``start``, for a signal that begins at t = 0.

        By default the output runs until the last echo ends. On the cyclic axis it is one period.
        """
        values = checks.samples("signal", signal)
        fading = self._fading()
        if self.scenario.cyclic:
            first = int(self.delays.min())
            echoes = fading.apply(values, first, len(values) + int(self.delays.max()) - first)
            return periodized(echoes, first - start, self.scenario.pulse_length)
        start = checks.whole("start", start, -(2**30), 2**30)
        if length is None:
            length = max(len(values) + int(self.delays.max()) - start, 1)
        return fading.apply(values, start, checks.whole("length", length, 1, checks.MAX_ENTRIES))

    def gains(self, pulses: PulsePair, count: int, *, active: ArrayLike | None = None) -> Complexes:
        """The diagonal of H, of shape (count, active subcarriers): what one-tap equalizers need."""
        scenario = self.scenario
        check_fit(scenario, pulses)
        count, carriers = Bank(scenario, pulses).checked_count(count), scenario.subcarriers
        responses = self._fading().tap_responses(
            unit(pulses.tx),
            unit(pulses.rx),
            pulses.rx_offset,
            scenario.step,
            count,
            scenario.cyclic,
        )
        delays = np.unique(self.delays)
        moved = np.outer(np.arange(count) * scenario.shear, delays) / carriers
        impulses = np.zeros((count, carriers), complex)
        np.add.at(impulses.T, delays % carriers, (responses * np.exp(-2j * np.pi * moved)).T)
        return np.fft.fft(impulses)[:, active_bins(scenario, active)]

    def matrix(
        self, pulses: PulsePair, count: int, *, active: ArrayLike | None = None
    ) -> Complexes:
        """The channel matrix H, with ``received.ravel() = H @ symbols.ravel()``.

        It has count × active rows and columns, at most 4096. For OQAM it includes the phases of
        the mapping, so its real part is the paper's H^R.
        """
        scenario = self.scenario
        check_fit(scenario, pulses)
        count, width = (
            Bank(scenario, pulses).checked_count(count),
            len(active_bins(scenario, active)),
        )
        if count * width > _LARGEST_MATRIX:
            raise ValueError(
                f"H would have {count * width} rows; keep count × active subcarriers within "
                f"{_LARGEST_MATRIX}, or use gains for its diagonal"
            )
        columns = []
        for slot in range(count * width):
            symbols = np.zeros((count, width))
            symbols.flat[slot] = 1
            sent = modem.modulate(scenario, pulses, symbols, active=active)
            columns.append(receive(self, pulses, sent, count, active).ravel())
        return np.array(columns).T

    def _fading(self) -> _core.Fading:
        return _core.Fading(self.delays, self.dopplers, self.amplitudes)


def receive(
    channel: Realization, pulses: PulsePair, sent: Complexes, count: int, active: ArrayLike | None
) -> Complexes:
    """``count`` rows of symbols, from samples sent through the channel, without noise."""
    length = (count - 1) * channel.scenario.step + len(pulses.rx)
    heard = channel.apply(sent, start=pulses.rx_offset, length=length)
    return modem.demodulate(
        channel.scenario, pulses, heard, count, active=active, start=pulses.rx_offset
    )


def realize(scenario: Scenario, seed: int | np.random.Generator) -> Realization:
    """Draws the scenario's channel. Its power is one over the ensemble, not in each draw.

    Scattered paths have complex Gaussian amplitudes. A line of sight has a fixed size and a
    uniform phase. A Doppler spectrum becomes 16 tones, one drawn from each sixteenth of its power.
    """
    checks.instance("scenario", scenario, Scenario)
    random = generator(seed)
    parts = [_draw(cluster, random) for cluster in sampled_channel(scenario).clusters]
    delays, dopplers, amplitudes = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Realization(scenario, delays.astype(np.int64), dopplers, amplitudes)


def generator(seed: object) -> np.random.Generator:
    if isinstance(seed, np.random.Generator):
        return seed
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise ValueError(f"seed is {seed!r}; give a whole number from 0 up, or a NumPy Generator")
    return np.random.default_rng(seed)


def _draw(cluster: Cluster, random: np.random.Generator) -> tuple[Reals, Reals, Complexes]:
    tones = _TONES if cluster.spectra and not cluster.line_of_sight else 1
    shape = len(cluster.powers), tones
    dopplers = np.repeat(cluster.dopplers, tones)
    for spectrum in cluster.spectra:
        strata = random.permuted(np.broadcast_to(np.arange(tones), shape), axis=1)
        dopplers += spectrum.quantiles((strata + random.random(shape)).ravel() / tones)
    if cluster.line_of_sight:
        unit_power = np.exp(2j * np.pi * random.random(len(dopplers)))
    else:
        unit_power = white_noise(random, len(dopplers))
    sizes = np.repeat(np.sqrt(cluster.powers / tones), tones)
    return np.repeat(cluster.delays, tones), dopplers, sizes * unit_power


def white_noise(random: np.random.Generator, count: int) -> Complexes:
    """Circular Gaussian samples of unit variance."""
    return random.normal(scale=np.sqrt(0.5), size=2 * count).view(np.complex128)
