"""A scenario in samples, as the core and the design methods see it."""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.arrays import Integers, Reals, Samples, same_type
from .sampling import SampledChannel
from .scenario import Burst, Scenario, noise_power, sampled_channel

ROUNDING = 1e-14  # of the gain: an interference below this share cannot be told from zero
_MAX_WORK = 2**33  # products in one lattice sum, which is some seconds


class Pair(NamedTuple):
    """An unchecked pulse pair at unit norm."""

    tx: Samples
    rx: Samples
    rx_offset: int
    center: float


@dataclass(frozen=True, eq=False)
class Problem:
    """With several channels, the worst one counts."""

    channels: tuple[SampledChannel, ...]
    step: int
    subcarriers: int
    shear: float
    tx_length: int
    rx_length: int
    noise: float
    oqam: bool
    equalized: bool
    cyclic: bool
    burst: Burst | None
    keep_real: bool = False

    @classmethod
    def of(
        cls, scenario: Scenario, tx_length: int | None = None, rx_length: int | None = None
    ) -> "Problem":
        oqam = scenario.scheme == "oqam"
        return cls(
            channels=(sampled_channel(scenario),),
            step=scenario.step,
            subcarriers=scenario.subcarriers,
            shear=scenario.shear,
            tx_length=tx_length or scenario.pulse_length,
            rx_length=rx_length or scenario.pulse_length,
            noise=noise_power(scenario),
            oqam=oqam,
            equalized=oqam and scenario.equalized,
            cyclic=scenario.cyclic,
            burst=scenario.burst,
        )

    def unequalized(self) -> "Problem":
        return replace(self, equalized=False) if self.equalized else self

    @property
    def longest(self) -> int:
        return max(self.tx_length, self.rx_length)

    @property
    def symbol_length(self) -> int:
        return max(self.step, self.subcarriers)

    @property
    def delay_range(self) -> tuple[int, int]:
        return (
            round(min(channel.delay.low for channel in self.channels)),
            round(max(channel.delay.high for channel in self.channels)),
        )

    @property
    def mean_delay(self) -> float:
        return sum(channel.delay.mean for channel in self.channels) / len(self.channels)

    @property
    def mean_doppler(self) -> float:
        return sum(channel.doppler.mean for channel in self.channels) / len(self.channels)

    @functools.cached_property
    def scatterings(self) -> list[_core.Scattering]:
        return [channel.scattering(self.longest) for channel in self.channels]

    @functools.cached_property
    def models(self) -> list[_core.Model]:
        """Exact to rounding: every reported figure comes from these."""
        return self._build(1e-15)

    @functools.cached_property
    def search_models(self) -> list[_core.Model]:
        """Of lower Doppler rank. They err by under 1e-5 of the noise, or 0.00005 dB."""
        return self._build(min(1e-5 * self.noise, 1e-7)) if self.noise > 1e-9 else self.models

    @property
    def real_arithmetic(self) -> bool:
        """Whether real pulses can be scored without complex numbers."""
        return 2 * self.shear % 1 == 0 and all(s.symmetric for s in self.scatterings)

    @property
    def real_pulses(self) -> bool:
        """Whether designs start real: by demand, for OQAM, or by symmetry in frequency."""
        if self.oqam or self.keep_real:
            return True
        if self.burst is None:
            return self.real_arithmetic
        around = self._burst_subcarriers(self.burst)
        return self.real_arithmetic and set(around) == set(-around % self.subcarriers)

    def powers(self, model: _core.Model, pair: Pair, offsets: Integers) -> tuple[Reals, Reals]:
        """Gain and interference at each rx offset."""
        tx, rx = same_type(pair.tx, pair.rx, real=model.real)
        gain, interference = _core.powers_by_offset(model, tx, rx, offsets, pair.center).T
        return np.minimum(np.abs(gain), 1), np.where(
            interference > ROUNDING * gain, interference, 0
        )

    def sinrs(self, pair: Pair, offsets: Integers, *, exact: bool = True) -> Reals:
        """Linear, of shape (channels, offsets). Finite even without noise, for comparisons."""
        rows = []
        for model in self.models if exact else self.search_models:
            gain, interference = self.powers(model, pair, offsets)
            rows.append(gain / (interference + max(self.noise, ROUNDING)))
        return np.array(rows)

    def sinr(self, pair: Pair) -> float:
        return float(self.sinrs(pair, np.array([pair.rx_offset])).min())

    def matched_width(self) -> float:
        """The w of the Gaussian exp(−π t² / w) that matches the channel, or else the lattice."""
        width = self.channels[0].width(self.tx_length if self.cyclic else None)
        return width or self.step * self.subcarriers

    def _burst_subcarriers(self, burst: Burst) -> Integers:
        return (np.array(burst.active, np.int64) - burst.slot[1]) % self.subcarriers

    def _build(self, tolerance: float) -> list[_core.Model]:
        if self.tx_length * self.rx_length > _MAX_WORK * self.subcarriers:
            raise ValueError(
                f"pulses of {self.longest} taps on {self.subcarriers} subcarriers are too long; "
                f"keep taps² / subcarriers within 2^33, which is "
                f"{math.isqrt(_MAX_WORK * self.subcarriers)} taps"
            )
        slots = None
        if burst := self.burst:
            first = -burst.slot[0]
            slots = _core.Burst(first, first + burst.symbols - 1, self._burst_subcarriers(burst))
        lattice = _core.Lattice(self.step, self.subcarriers, self.shear)
        return [
            _core.Model(s, lattice, self.longest, self.cyclic, self.equalized, tolerance, slots)
            for s in self.scatterings
        ]
