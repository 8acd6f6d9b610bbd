"""A scenario's scattering function as weighted paths, for a receiver that knows its statistics."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._base.arrays import Reals
from .._channel.cluster import Cluster
from .._model.scenario import Scenario, sampled_channel

_CELLS = 4  # in a sample, for ranges of delays: four times what the band can resolve


def taps(scenario: Scenario, lag: int) -> Iterator[tuple[float, Reals, Reals]]:
    """Delays with their Doppler lines and powers. The time correlation is exact up to ``lag``."""
    for cluster in sampled_channel(scenario).clusters:
        lines, weights = np.zeros(1), np.ones(1)
        for spectrum in cluster.spectra:
            nodes, shares = spectrum.quadrature(lag)
            lines, weights = np.add.outer(lines, nodes).ravel(), np.outer(weights, shares).ravel()
        points = _without_ranges(cluster).merged()
        delays, firsts = np.unique(points.delays, return_index=True)
        groups = np.split(points.dopplers, firsts[1:]), np.split(points.powers, firsts[1:])
        for delay, dopplers, powers in zip(delays.tolist(), *groups, strict=True):
            yield delay, np.add.outer(dopplers, lines).ravel(), np.outer(powers, weights).ravel()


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
