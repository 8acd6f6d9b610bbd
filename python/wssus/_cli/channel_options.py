"""The options that state a channel."""

import argparse
from collections.abc import Callable
from typing import Any

from .values import FREQUENCY, LEVEL, SPEED, TIME, series


def add_channel_options(parser: argparse.ArgumentParser, *, grid: bool = False) -> None:
    def axis(parse: Callable[[str], float]) -> Callable[[str], Any]:
        return series(parse) if grid else parse

    add = parser.add_argument_group(
        "channel (default: Vehicular A at 500 km/h and 2.5 GHz)"
    ).add_argument
    add(
        "--channel",
        action="append",
        metavar="NAME|FILE",
        help="a model that `wssus channel` lists, such as TDL-C or EVA, flat, or a file; repeat "
        "it to mix",
    )
    add("--weights", type=series(float), metavar="LIST", help="of the channels in the mix")
    add(
        "--delay-spread",
        type=axis(TIME),
        metavar="TIME",
        help="RMS, such as 300ns; stretches a channel that has its own",
    )
    add("--max-delay", type=TIME, metavar="TIME", help="of the flat channel")
    add(
        "--doppler",
        type=axis(FREQUENCY),
        metavar="FREQ",
        help="the maximum shift, in place of --speed",
    )
    add("--speed", type=axis(SPEED), help="such as 500km/h, 30m/s or 70mph")
    add("--carrier", type=FREQUENCY, metavar="FREQ", help="such as 3.5GHz")
    add(
        "--wave-speed",
        type=SPEED,
        metavar="SPEED",
        help="such as 1500m/s under water (default: light)",
    )
    add(
        "--spectrum",
        choices=("jakes", "flat", "gaussian", "jakes+", "jakes-", "gaus1", "gaus2"),
        help="Doppler spectrum of a file's taps (default: jakes)",
    )
    add("--direction", type=float, metavar="DEGREES", help="CDL's azimuth of travel (default: 0)")
    add("--shift", type=FREQUENCY, metavar="FREQ", help="of every path, as by a satellite")
    add(
        "--tune",
        action="store_true",
        default=None,
        help="the receiver removes the mean Doppler shift",
    )
    add("--timing-error", type=TIME, metavar="TIME", help="fold in a uniform error of +/- this")
    add(
        "--frequency-error",
        type=FREQUENCY,
        metavar="FREQ",
        help="fold in a uniform error of +/- this",
    )

    add = parser.add_argument_group("what a channel file leaves open").add_argument
    for role, units in (
        ("delay", "s, ms, us or ns"),
        ("power", "dB or linear"),
        ("doppler", "Hz or kHz"),
    ):
        add(f"--{role}-column", metavar="NAME", help="its header, or its number from 1")
        add(f"--{role}-unit", metavar="UNIT", help=units)
    add("--width-column", metavar="NAME", help="of each tap's Doppler width")
    add("--width-measure", choices=("max", "rms", "2sigma"), help="what that width is")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="of a text file, such as cp437")
    add("--sheet", help="of a workbook")
    add("--variable", metavar="NAME", help="the matrix or struct to read")
    add("--link", help="one of several: its label, its number from 1, or all")
    add("--transpose", action="store_true", default=None, help="swap a matrix's axes")

    add = parser.add_argument_group("measured responses").add_argument
    add(
        "--sounder-rate",
        type=FREQUENCY,
        metavar="FREQ",
        help="their sample rate (default: the file's, or else --sample-rate)",
    )
    add("--interval", type=TIME, metavar="TIME", help="between them; 0 if they share no phase")
    add("--domain", choices=("delay", "frequency"), help="of their columns; frequency for CSI")
    add(
        "--noise-floor-db",
        type=LEVEL,
        metavar="DB",
        help="drop what is this far below the peak, such as -30 (default: find the floor)",
    )
    add("--no-unwrap", action="store_true", default=None, help="the last columns are late echoes")
    parser.set_defaults(channel_files={})  # what has been read, shared by all points of a sweep


def add_channel_command(parser: argparse.ArgumentParser) -> None:
    """The arguments of ``wssus channel``."""
    parser.add_argument(
        "source", nargs="?", metavar="NAME|FILE", help="the channel (default: list the models)"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the scattering function")
    parser.add_argument(
        "--replay",
        dest="design",
        metavar="DESIGN",
        help="send a saved design's symbols through the file's responses",
    )
    parser.add_argument(
        "--align", action="store_true", help="replay at the mean delay of the design's channel"
    )
    parser.add_argument(
        "--sample-rate", type=FREQUENCY, metavar="FREQ", help="of responses whose file gives none"
    )
    add_channel_options(parser)
