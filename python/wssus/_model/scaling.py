"""The lattice that the paper's scaling rule matches to a channel's moments."""

import math

from .._base import checks
from .._channel.channel import Channel
from .sampling import sample


def aspect_ratio(channel: Channel) -> float:
    """The matched σ_t / σ_f of the pulses and T / F of the lattice, in seconds per hertz.

    It is the RMS delay spread over the RMS Doppler spread. The matched Gaussian is
    exp(−π t² / ratio), with t in seconds.
    """
    checks.instance("channel", channel, Channel)
    delay, doppler = channel.rms_delay_spread, channel.rms_doppler_spread
    if delay == 0 or doppler == 0:
        raise ValueError(
            f"the channel's RMS spreads are {delay:g} s and {doppler:g} Hz; the scaling rule needs "
            "both above zero, so choose the lattice by latency or bandwidth instead"
        )
    return delay / doppler


def matched_lattice(channel: Channel, density: float) -> tuple[float, float]:
    """The symbol period T (s) and spacing F (Hz) with 1 / (T F) = ``density``; 2 for OQAM."""
    period = math.sqrt(aspect_ratio(channel) / checks.positive("density", density))
    return period, 1 / (density * period)


def best_subcarriers(
    channel: Channel,
    sample_rate: float,
    density: float,
    *,
    power_of_two: bool = False,
    cyclic_length: int | None = None,
) -> int:
    """N = sample_rate · √(density · aspect ratio), to the nearest whole number or power of two.

    With a ``cyclic_length``, each point of the paper's delay-Doppler grid counts as a cell of
    unit width, which gives the paper's table.
    """
    rate = checks.positive("sample_rate", sample_rate)
    if cyclic_length is None:
        width = aspect_ratio(channel) * rate**2
    else:
        length = checks.whole("cyclic_length", cyclic_length)
        width = sample(checks.instance("channel", channel, Channel), rate, length).width(length)
    count = max(math.sqrt(checks.positive("density", density) * width), 1)
    return 1 << round(math.log2(count)) if power_of_two else round(count)
