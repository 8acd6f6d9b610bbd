"""A scenario's scattering function as weighted paths, for a receiver that knows its statistics."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._base.arrays import Reals
from .._channel.cluster import Cluster
from .._channel.spectra import Spectrum
from .._model.scenario import Scenario, sampled_channel

_CELLS = 2  # in a sample, for ranges of delays: twice what the band can resolve
_LARGEST_RULE = 256  # lines; finding it costs their square


def taps(scenario: Scenario, lag: int) -> Iterator[tuple[float, Reals, Reals]]:
    """Delays with their Doppler lines and powers. The time correlation is exact up to ``lag``."""
    for cluster in sampled_channel(scenario).clusters:
        lines, weights = np.zeros(1), np.ones(1)
        for spectrum in cluster.spectra:
            nodes, shares = spectrum.quadrature(lag)
            lines, weights = _convolved(lines, weights, nodes, shares, lag)
        points = _without_ranges(cluster).merged()
        delays, firsts = np.unique(points.delays, return_index=True)
        groups = np.split(points.dopplers, firsts[1:]), np.split(points.powers, firsts[1:])
        for delay, dopplers, powers in zip(delays.tolist(), *groups, strict=True):
            yield delay, *_convolved(dopplers, powers, lines, weights, lag)


def _convolved(
    lines: Reals, powers: Reals, shifts: Reals, shares: Reals, lag: int
) -> tuple[Reals, Reals]:
    """Every line under every shift, or Gauss's rule for those if it has far fewer lines."""
    lines, powers = np.add.outer(lines, shifts).ravel(), np.outer(powers, shares).ravel()
    middle, half = float(lines.max() + lines.min()) / 2, float(np.ptp(lines)) / 2
    count = Spectrum("flat", half).node_count(lag)
    if len(lines) <= 2 * count or half == 0 or count > _LARGEST_RULE:
        return lines, powers
    # Lanczos's process gives the recurrence of the polynomials that these lines make orthogonal.
    points, basis = (lines - middle) / half, np.sqrt(powers / powers.sum())[None]
    while len(basis) < count:
        rest = points * basis[-1]
        for _ in range(2):
            rest -= (basis @ rest) @ basis
        if (size := np.linalg.norm(rest)) < 1e-9:
            break
        basis = np.vstack([basis, rest / size])
    nodes, vectors = np.linalg.eigh((basis * points) @ basis.T)
    return middle + half * nodes, powers.sum() * vectors[0] ** 2


def _without_ranges(cluster: Cluster) -> Cluster:
    for low, high in cluster.delay_ranges:
        count = math.ceil(_CELLS * (high - low)) + 1
        moved = np.add.outer(cluster.delays, low + (high - low) * (np.arange(count) + 0.5) / count)
        cluster = replace(
            cluster,
            delays=np.round(_CELLS * moved.ravel()) / _CELLS,
            dopplers=np.repeat(cluster.dopplers, count),
            powers=np.repeat(cluster.powers / count, count),
        ).merged()
    return cluster
