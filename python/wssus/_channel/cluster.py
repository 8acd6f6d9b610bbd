"""The building block of a scattering function, and the moments of a set of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._base.arrays import Reals
from .spectra import ERROR, Spectrum


@dataclass(frozen=True, eq=False)
class Cluster:
    """Weighted points, all smeared alike. Units are SI, or samples once sampled."""

    delays: Reals
    dopplers: Reals
    powers: Reals
    spectra: tuple[Spectrum, ...] = ()  # each is convolved with the points
    delay_ranges: tuple[tuple[float, float], ...] = ()  # so is each; an error's starts below zero
    line_of_sight: bool = False  # a constant amplitude instead of Rayleigh fading

    def merged(self) -> "Cluster":
        """Sorted, with equal points added up and nothing of zero power or width."""
        order = np.lexsort((self.dopplers, self.delays))
        order = order[self.powers[order] > 0]
        delays, dopplers = self.delays[order] + 0.0, self.dopplers[order] + 0.0  # −0.0 becomes 0.0
        new = np.ones(len(order), bool)
        new[1:] = (delays[1:] != delays[:-1]) | (dopplers[1:] != dopplers[:-1])
        return replace(
            self,
            delays=delays[new],
            dopplers=dopplers[new],
            powers=np.add.reduceat(self.powers[order], np.flatnonzero(new)),
            spectra=tuple(spectrum for spectrum in self.spectra if spectrum.width > 0),
            delay_ranges=tuple(ends for ends in self.delay_ranges if ends != (0, 0)),
        )

    def scaled(self, delay: float, doppler: float) -> "Cluster":
        return replace(
            self,
            delays=self.delays * delay,
            dopplers=self.dopplers * doppler,
            spectra=tuple(Spectrum(kind, width * doppler) for kind, width in self.spectra),
            delay_ranges=tuple((low * delay, high * delay) for low, high in self.delay_ranges),
        )

    def moved(self, delay: float, doppler: float) -> "Cluster":
        return replace(self, delays=self.delays + delay, dopplers=self.dopplers + doppler)

    def without_errors(self, *, timing: bool = True, frequency: bool = True) -> "Cluster":
        return replace(
            self,
            spectra=tuple(s for s in self.spectra if not (frequency and s.kind == ERROR)),
            delay_ranges=tuple(r for r in self.delay_ranges if not (timing and r[0] < 0)),
        )

    def with_errors_of(self, other: "Cluster") -> "Cluster":
        return replace(
            self,
            spectra=(*self.spectra, *(s for s in other.spectra if s.kind == ERROR)),
            delay_ranges=(*self.delay_ranges, *(r for r in other.delay_ranges if r[0] < 0)),
        )

    def key(self) -> tuple[object, ...]:
        arrays = (self.delays.tobytes(), self.dopplers.tobytes(), self.powers.tobytes())
        return *arrays, self.spectra, self.delay_ranges, self.line_of_sight


class Moments(NamedTuple):
    mean: float
    spread: float  # the RMS distance from the mean
    low: float
    high: float


def delay_moments(clusters: Sequence[Cluster], cell: float = 0.0) -> Moments:
    """With a ``cell``, delay ranges count as combs of that spacing, both ends included."""
    return _moments(
        clusters,
        [c.delays + sum(low + high for low, high in c.delay_ranges) / 2 for c in clusters],
        [sum((b - a) * (b - a + 2 * cell) for a, b in c.delay_ranges) / 12 for c in clusters],
        [_reach([((a - b) / 2, (b - a) / 2) for a, b in c.delay_ranges]) for c in clusters],
    )


def doppler_moments(clusters: Sequence[Cluster]) -> Moments:
    return _moments(
        clusters,
        [c.dopplers + sum(spectrum.mean for spectrum in c.spectra) for c in clusters],
        [sum(spectrum.variance for spectrum in c.spectra) for c in clusters],
        [_reach([(s.ends[0] - s.mean, s.ends[1] - s.mean) for s in c.spectra]) for c in clusters],
    )


def _reach(ranges: Sequence[tuple[float, float]]) -> tuple[float, float]:
    return sum(low for low, _ in ranges), sum(high for _, high in ranges)


def _moments(
    clusters: Sequence[Cluster],
    centers: Sequence[Reals],
    variances: Sequence[float],
    reaches: Sequence[tuple[float, float]],
) -> Moments:
    low = min(float(x.min()) + reach[0] for x, reach in zip(centers, reaches, strict=True))
    high = max(float(x.max()) + reach[1] for x, reach in zip(centers, reaches, strict=True))
    if low == high:
        return Moments(low, 0.0, low, high)
    mean = sum(float((c.powers * x).sum()) for c, x in zip(clusters, centers, strict=True))
    variance = sum(
        float((c.powers * ((x - mean) ** 2 + own)).sum())
        for c, x, own in zip(clusters, centers, variances, strict=True)
    )
    return Moments(mean, math.sqrt(variance), low, high)
