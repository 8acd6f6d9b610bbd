"""The options that state a link."""

import argparse

from .values import FREQUENCY, LEVEL, prefix, series, subcarrier_list


def add_link_options(parser: argparse.ArgumentParser, *, snr_series: bool = False) -> None:
    add = parser.add_argument_group(
        "link (default: QAM, 7.68 MHz, 512 subcarriers, step 640, 2048 taps, 40 dB)"
    ).add_argument
    add(
        "--standard",
        metavar="NAME",
        help="the numerology of NR, NR-FR2, LTE, 802.11a, 802.11p, 802.11ax, DVB-T, DAB or DRM",
    )
    add(
        "--bandwidth",
        type=FREQUENCY,
        metavar="FREQ",
        help="of the channel, such as 20MHz; picks a standard's carrier, and defines the ACLR",
    )
    add("--scheme", choices=("qam", "oqam"), type=str.lower, help="the modulation")
    add("--sample-rate", type=FREQUENCY, metavar="FREQ", help="such as 30.72MHz")
    add(
        "--spacing",
        type=FREQUENCY,
        metavar="FREQ",
        help="of subcarriers, such as 30kHz, in place of --sample-rate",
    )
    add("--subcarriers", type=int, metavar="M", help="the FFT size")
    add(
        "--step",
        type=int,
        metavar="A",
        help="samples between symbols (default: 1.25 M; M/2 for OQAM)",
    )
    add(
        "--prefix",
        type=prefix,
        help="in place of --step: samples (72), a time (2.3us) or a share (7%%, 1/4); for a "
        "standard also normal or extended",
    )
    add(
        "--active",
        type=subcarrier_list,
        metavar="LIST",
        help="the lit subcarriers from the carrier, such as -150:149 or -26:-1,1:26 (default: all)",
    )
    add("--active-count", type=int, metavar="N", help="light so many around the carrier")
    add(
        "--delays",
        choices=("nearest", "exact"),
        type=str.lower,
        help="whole samples, or between them (default: exact if subcarriers are named)",
    )
    add(
        "--neighbors",
        type=int,
        metavar="Q",
        help="the equalizer also uses so many subcarriers on each side (default: 0)",
    )
    add(
        "--taps",
        type=int,
        metavar="L",
        help="the pulse length (default: 4 M; for a standard, a symbol and one more prefix)",
    )
    add("--snr", type=series(LEVEL) if snr_series else LEVEL, metavar="DB", help="Es/N0, or inf")
    add(
        "--shear",
        type=float,
        help="subcarrier spacings by which each symbol moves; 0.5 is hexagonal",
    )
    add("--cyclic", action="store_true", default=None, help="use the paper's cyclic time axis")
    add("--unequalized", action="store_true", default=None, help="use the paper's OQAM score")
    add("--burst", type=int, metavar="N", help="score one slot of a burst of N symbols")
    add(
        "--slot",
        type=series(int),
        metavar="N,M",
        help="the burst's scored symbol and subcarrier (default: the middle)",
    )
    add(
        "--leakage-beyond",
        type=float,
        default=4.0,
        metavar="SPACINGS",
        help="leakage is the tx energy beyond +/- this (default: 4)",
    )
