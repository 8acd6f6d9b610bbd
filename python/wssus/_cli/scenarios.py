"""From options to scenarios."""

import itertools
import math
import warnings
from argparse import Namespace
from typing import Any

from .._base import checks
from .._design.sweep import check_count
from .._model.scenario import Burst, Scenario
from .channels import channel

_AXES = ("speed", "doppler", "delay_spread", "snr")


def axes(options: Namespace) -> dict[str, list[float]]:
    """The options that were given as lists. A huge grid is refused before it is expanded."""
    grid = {name: values for name in _AXES if isinstance(values := getattr(options, name), list)}
    check_count(math.prod(map(len, grid.values())))
    return grid


def at(options: Namespace, **point: Any) -> Namespace:
    return Namespace(**vars(options) | point)


def points(options: Namespace) -> list[Namespace]:
    grid = axes(options)
    return [
        at(options, **dict(zip(grid, each, strict=True)))
        for each in itertools.product(*grid.values())
    ]


def scenario(options: Namespace, base: Scenario | None = None) -> Scenario:
    """What the options leave out comes from ``base``, or else from the defaults."""

    def given(option: object, name: str, default: object) -> Any:
        return option if option is not None else getattr(base, name) if base else default

    scheme = given(options.scheme, "scheme", "qam")
    if options.unequalized and scheme != "oqam":
        raise ValueError("--unequalized selects a score of OQAM; add --scheme oqam")
    count = checks.whole("--subcarriers", _subcarriers(options, base))
    rate = given(options.sample_rate, "sample_rate", 7.68e6)
    if options.spacing is not None and options.sample_rate is None:
        rate = checks.positive("--spacing", options.spacing) * count
    step = _step(options, count, rate)
    if step is None and base and (base.subcarriers, base.scheme) == (count, scheme):
        step = base.step
    if step is None and scheme == "qam":
        step = count + count // 4
    found = Scenario(
        channel(options, base.channel if base else None),
        sample_rate=rate,
        subcarriers=count,
        step=step,
        pulse_length=given(options.taps, "pulse_length", 4 * count),
        snr_db=given(options.snr, "snr_db", 40),
        scheme=scheme,
        shear=given(options.shear, "shear", 0),
        cyclic=given(options.cyclic, "cyclic", False),
        equalized=given(options.unequalized and False, "equalized", True),
        burst=given(_burst(options, count), "burst", None),
    )
    if found.channel.rms_delay_spread * rate > found.pulse_length:
        warnings.warn(
            "the delay spread is longer than the pulses; check --sample-rate and the delays' unit",
            stacklevel=1,
        )
    return found


def _subcarriers(options: Namespace, base: Scenario | None) -> float:
    if options.spacing is None or options.sample_rate is None:
        default = base.subcarriers if base else 512
        return default if options.subcarriers is None else int(options.subcarriers)
    count: float = options.sample_rate / checks.positive("--spacing", options.spacing)
    whole = round(min(count, 1e18)) if options.subcarriers is None else options.subcarriers
    if not math.isclose(count, whole, rel_tol=1e-9):
        raise ValueError(
            f"--sample-rate over --spacing is {count:.6g} subcarriers, not {whole}; give only "
            "one of the two"
        )
    return whole


def _step(options: Namespace, count: int, rate: float) -> int | None:
    if options.prefix is None:
        return None if options.step is None else int(options.step)
    if options.step is not None:
        raise ValueError("--prefix takes the place of --step; give one or the other")
    value, kind = options.prefix
    samples = (
        checks.non_negative("--prefix", value)
        * {"share": count, "seconds": rate, "samples": 1}[kind]
    )
    if samples > 16 * count:
        raise ValueError(
            f"--prefix is {samples:.4g} samples for {count} subcarriers; add its unit, such as "
            "4.7us or 7%"
        )
    return count + round(samples)


def _burst(options: Namespace, count: int) -> Burst | None:
    if options.burst is None:
        if options.active or options.slot:
            raise ValueError(
                "--active and --slot describe a burst; add --burst with its symbol count"
            )
        return None
    active = options.active or range(-(count // 2), count - count // 2)
    return Burst(
        options.burst, active, options.slot or (options.burst // 2, active[len(active) // 2])
    )
