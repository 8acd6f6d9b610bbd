"""From options to channels and scenarios."""

import itertools
import math
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

from .. import _checks, _profiles
from .._channel import Channel
from .._files.channels import Hints, read_points
from .._files.headers import ROLES
from .._scenario import Burst, Scenario
from .._units import SPEED_OF_LIGHT, show

_SPEED = 500 / 3.6
_CARRIER = 2.5e9
_AXES = ("speed", "doppler", "delay_spread", "snr")


def axes(options: Namespace) -> dict[str, list[float]]:
    """The options that were given as lists."""
    return {name: values for name in _AXES if isinstance(values := getattr(options, name), list)}


def at(options: Namespace, **point: Any) -> Namespace:
    return Namespace(**vars(options) | point)


def points(options: Namespace) -> list[Namespace]:
    grid = axes(options)
    return [
        at(options, **dict(zip(grid, each, strict=True)))
        for each in itertools.product(*grid.values())
    ]


def channel(options: Namespace, base: Channel | None = None) -> Channel:
    """With a ``base`` and no --channel, the options rescale the base."""
    doppler = _doppler(options)
    if options.channel is None and base is not None:
        members = [_stretched(_sped_up(base, doppler), options.delay_spread)]
    else:
        if doppler is None and base is not None:
            doppler = base.max_doppler
        members = [_named(name, options, doppler) for name in options.channel or ["VehA"]]
    if options.max_delay is not None and "flat" not in map(str.lower, options.channel or []):
        raise ValueError(
            "--max-delay shapes the flat channel; add --channel flat, or use --delay-spread"
        )
    mixed = (
        members[0]
        if len(members) == 1 and not options.weights
        else Channel.mix(members, options.weights)
    )
    if options.timing_error is None and options.frequency_error is None:
        return mixed
    return mixed.with_errors(
        timing=options.timing_error or 0, frequency=options.frequency_error or 0
    )


def scenario(options: Namespace, base: Scenario | None = None) -> Scenario:
    """What the options leave out comes from ``base``, or else from the defaults."""

    def given(option: object, name: str, default: object) -> Any:
        return option if option is not None else getattr(base, name) if base else default

    scheme = given(options.scheme, "scheme", "qam")
    count = _checks.whole("--subcarriers", _subcarriers(options, base))
    rate = given(options.sample_rate, "sample_rate", 7.68e6)
    if options.spacing is not None and options.sample_rate is None:
        rate = _checks.positive("--spacing", options.spacing) * count
    step = _step(options, count, rate)
    if step is None and base and (base.subcarriers, base.scheme) == (count, scheme):
        step = base.step
    if step is None and scheme == "qam":
        step = count + count // 4
    return Scenario(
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


def motion(options: Namespace) -> str:
    """The speed and carrier behind the Doppler shift, if that is where it came from."""
    if options.doppler is not None:
        return ""
    speed, carrier = _speed_and_carrier(options)
    return f"{speed * 3.6:.5g} km/h at {show(carrier, 'Hz')}"


def _speed_and_carrier(options: Namespace) -> tuple[float, float]:
    speed = _SPEED if options.speed is None else _checks.non_negative("--speed", options.speed)
    carrier = (
        _CARRIER if options.carrier is None else _checks.positive("--carrier", options.carrier)
    )
    return speed, carrier


def _doppler(options: Namespace) -> float | None:
    moving = (options.speed, options.carrier, options.wave_speed) != (None, None, None)
    if options.doppler is not None and moving:
        raise ValueError(
            "--doppler takes the place of --speed and --carrier; give one or the other"
        )
    if not moving:
        return (
            None if options.doppler is None else _checks.non_negative("--doppler", options.doppler)
        )
    speed, carrier = _speed_and_carrier(options)
    if options.wave_speed is None and carrier < 1e3:
        raise ValueError(f"--carrier is {carrier:g} Hz; add its unit, such as {carrier:g}GHz")
    wave = (
        SPEED_OF_LIGHT
        if options.wave_speed is None
        else _checks.positive("--wave-speed", options.wave_speed)
    )
    return speed / wave * carrier


def _named(name: str, options: Namespace, doppler: float | None) -> Channel:
    fastest = _SPEED / SPEED_OF_LIGHT * _CARRIER if doppler is None else doppler
    profile = _profiles.find(name)
    if options.spectrum and (profile or name.lower() == "flat"):
        raise ValueError(
            f"--spectrum is for the taps of a file, but {name} has its own; leave it out"
        )
    if profile and _profiles.is_scalable(profile):
        if options.delay_spread is None:
            raise ValueError(f"{profile} needs its RMS delay spread; add --delay-spread 300ns")
        return Channel.standard(profile, max_doppler=fastest, delay_spread=options.delay_spread)
    if profile:
        found = Channel.standard(profile, max_doppler=fastest)
    elif name.lower() == "flat":
        if options.max_delay is None:
            raise ValueError("the flat channel needs its largest delay; add --max-delay 2us")
        found = Channel.flat(options.max_delay, fastest)
    elif Path(name).exists():
        found = _from_file(name, options, doppler, fastest)
    else:
        raise ValueError(
            f"--channel {name!r} is neither a file nor a profile; check the path, or choose one "
            f"of {', '.join(_profiles.profiles())}, flat"
        )
    return _stretched(found, options.delay_spread)


def _from_file(path: str, options: Namespace, doppler: float | None, fastest: float) -> Channel:
    units = {role: getattr(options, f"{role}_unit") for role in ROLES}
    columns = {role: getattr(options, f"{role}_column") for role in ROLES}
    rows = read_points(
        path, Hints(units, columns, options.decimal, options.encoding, options.sheet)
    )
    if rows.dopplers is not None:
        paths = rows.channel(None, "jakes")
        return (
            paths if options.doppler is None and options.speed is None else _sped_up(paths, doppler)
        )
    if doppler is None:
        warnings.warn(
            f"{rows.name} has no Doppler column, so the default {show(fastest, 'Hz')} applies; "
            "set it with --doppler, or --speed and --carrier",
            stacklevel=1,
        )
    return rows.channel(fastest, options.spectrum or "jakes")


def _sped_up(found: Channel, doppler: float | None) -> Channel:
    if doppler is None or doppler == found.max_doppler:
        return found
    if found.max_doppler == 0:
        raise ValueError(f"{found.name} has no Doppler to rescale; name the channel with --channel")
    return found.scaled(doppler=doppler / found.max_doppler)


def _stretched(found: Channel, spread: float | None) -> Channel:
    if spread is None:
        return found
    if found.rms_delay_spread == 0:
        raise ValueError(
            f"{found.name} has one delay, which --delay-spread cannot stretch; leave it out"
        )
    return found.scaled(
        delay=_checks.non_negative("--delay-spread", spread) / found.rms_delay_spread
    )


def _subcarriers(options: Namespace, base: Scenario | None) -> float:
    if options.spacing is None or options.sample_rate is None:
        default = base.subcarriers if base else 512
        return default if options.subcarriers is None else int(options.subcarriers)
    count: float = options.sample_rate / _checks.positive("--spacing", options.spacing)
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
        _checks.non_negative("--prefix", value)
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
