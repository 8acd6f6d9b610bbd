"""A channel together with a numerology."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from .._base import checks
from .._base.arrays import Integers
from .._channel.channel import Channel
from .sampling import SampledChannel, check_units, rounding_warning, sample


@dataclass(frozen=True, init=False)
class Burst:
    """A finite set of slots: ``symbols`` symbols on the ``active`` subcarriers.

    ``slot`` is the (symbol, subcarrier) that is scored and designed for. Symbols count from 0.
    Subcarriers count from the carrier, modulo their number, so −1 is the one below it.
    """

    symbols: int
    active: tuple[int, ...]
    slot: tuple[int, int]

    def __init__(self, symbols: int, active: Iterable[int], slot: tuple[int, int]) -> None:
        count = checks.whole("symbols", symbols)
        listed = list(active) if isinstance(active, Iterable) else active
        place = checks.integers("slot", slot).tolist()
        if len(place) != 2 or not 0 <= place[0] < count:
            raise ValueError(
                f"slot is {slot!r}; give (symbol, subcarrier) with a symbol from 0 to {count - 1}"
            )
        subcarriers = tuple(checks.integers("active", listed).tolist())
        vars(self).update(symbols=count, active=subcarriers, slot=tuple(place))


@dataclass(frozen=True, init=False)
class Scenario:
    """What a pulse pair is designed for. Immutable and picklable.

    ``subcarriers`` (M) tones fill the band of ``sample_rate`` hertz, and symbols are ``step``
    samples apart (default M; M/2 for "oqam"). Symbol n is moved up by n × ``shear`` subcarrier
    spacings. Pulses have ``pulse_length`` taps. ``snr_db`` is Es/N0 and may be infinite.

    ``cyclic`` selects the paper's axis C^L in place of an endless stream. ``equalized=False``
    selects the paper's OQAM score, which does not remove the channel's phase. With a ``burst``,
    only its slots interfere.
    """

    channel: Channel
    sample_rate: float
    subcarriers: int
    pulse_length: int
    snr_db: float
    step: int
    scheme: str
    shear: float
    cyclic: bool
    equalized: bool
    burst: Burst | None
    _sampled: SampledChannel = field(init=False, repr=False, compare=False)

    def __init__(
        self,
        channel: Channel,
        *,
        sample_rate: float,
        subcarriers: int,
        pulse_length: int,
        snr_db: float,
        step: int | None = None,
        scheme: str = "qam",
        shear: float = 0.0,
        cyclic: bool = False,
        equalized: bool = True,
        burst: Burst | None = None,
    ) -> None:
        scheme = checks.choice("scheme", scheme, ("qam", "oqam"))
        subcarriers = checks.whole("subcarriers", subcarriers)
        if step is None:
            step = subcarriers if scheme == "qam" else max(subcarriers // 2, 1)
        vars(self).update(
            channel=checks.instance("channel", channel, Channel),
            sample_rate=checks.positive("sample_rate", sample_rate),
            subcarriers=subcarriers,
            pulse_length=checks.whole("pulse_length", pulse_length),
            snr_db=checked_snr(snr_db),
            step=checks.whole("step", step),
            scheme=scheme,
            shear=checks.number("shear", shear),
            cyclic=checks.flag("cyclic", cyclic),
            equalized=checks.flag("equalized", equalized),
            burst=None if burst is None else checks.instance("burst", burst, Burst),
        )
        self._check_lattice()
        self._check_burst()
        longest = max(self.pulse_length, self.step, self.subcarriers)
        check_units(channel, self.sample_rate, subcarriers, longest, self.cyclic)
        sampled = sample(channel, self.sample_rate, self.pulse_length if self.cyclic else None)
        vars(self).update(_sampled=sampled)
        if message := rounding_warning(channel, sampled, self.sample_rate):
            warnings.warn(message, stacklevel=2)

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with some arguments changed. ``step=None`` restores the default step."""
        return Scenario(**arguments_of(self) | changes)

    def _check_lattice(self) -> None:
        if abs(self.shear) > 1000:
            raise ValueError(
                f"shear is {self.shear:g}; give it in subcarrier spacings, such as 0.5"
            )
        if self.scheme == "oqam" and (2 * self.step != self.subcarriers or self.shear):
            raise ValueError(
                f"OQAM has subcarriers {self.subcarriers}, step {self.step} and shear "
                f"{self.shear:g}; give an even number of subcarriers, half of it as the step, and "
                "no shear"
            )
        if self.cyclic:
            checks.cyclic_lattice(
                "pulse_length", self.pulse_length, self.step, self.subcarriers, self.shear
            )

    def _check_burst(self) -> None:
        if self.burst is None:
            return
        if self.burst.slot[1] % self.subcarriers not in active_bins(self, self.burst.active):
            raise ValueError(
                f"the burst's slot is on subcarrier {self.burst.slot[1]}, which is not active; "
                "choose an active one"
            )
        if self.cyclic and self.burst.symbols * self.step > self.pulse_length:
            raise ValueError(
                f"the burst has {self.burst.symbols} symbols; the cyclic axis holds "
                f"{self.pulse_length // self.step}, so use at most that many"
            )


def arguments_of(scenario: Scenario) -> dict[str, Any]:
    """What makes the scenario again, by name."""
    return {item.name: getattr(scenario, item.name) for item in fields(scenario) if item.init}


def sampled_channel(scenario: Scenario) -> SampledChannel:
    return scenario._sampled


def noise_power(scenario: Scenario) -> float:
    return float(10 ** (-scenario.snr_db / 10))


def active_bins(scenario: Scenario, active: object = None) -> Integers:
    """Subcarrier numbers from 0 to M − 1, in the given order; by default the scenario's."""
    count = scenario.subcarriers
    if active is None:
        if scenario.burst is None:
            return np.arange(count)
        active = scenario.burst.active
    numbers = checks.integers("active", active)
    if np.abs(numbers).max() >= count or len(np.unique(numbers % count)) < len(numbers):
        raise ValueError(
            f"active runs from {numbers.min()} to {numbers.max()} in {len(numbers)} entries; "
            f"name each of the {count} subcarriers at most once, from {1 - count} to "
            f"{count - 1}"
        )
    return numbers % count


def checked_snr(snr_db: object) -> float:
    level = checks.number("snr_db", snr_db, infinite=True)
    if level < -300:
        raise ValueError(f"snr_db is {level:g}; give Es/N0 in decibels from -300 up, or inf")
    return level
