"""The command's grammar."""

import argparse
import re
from typing import Any, NoReturn

from .. import __version__
from .channel_options import add_channel_command, add_channel_options
from .link_options import add_link_options
from .values import LEVEL, TIME, pilot_spacing, series, share

_FRAMINGS = ("continuous", "ofdm")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later option shares it.
        super().__init__(allow_abbrev=False, **settings)
        # Lets -45dB and -30,-40 be values.
        self._negative_number_matcher = re.compile(r"^-(\.?\d|inf)")

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _limit_options(parser: argparse.ArgumentParser, *, leakage: bool = True) -> None:
    add = parser.add_argument_group("limits on the transmitter").add_argument
    if leakage:
        add("--max-leakage", type=LEVEL, metavar="DB", help="the limit on leakage, such as -45dB")
    add("--min-aclr", type=LEVEL, metavar="DB", help="such as 45dB; needs a --bandwidth")
    add("--max-evm", type=share, metavar="SHARE", help="at an unmodified receiver, such as 3.5%%")


def _method_options(parser: argparse.ArgumentParser) -> None:
    _limit_options(parser)
    add = parser.add_argument_group("method").add_argument
    add(
        "--method",
        default="best",
        help="best (default), sinr, gain, gain-tight, lower-bound, interference, cp-ofdm, "
        "wola, rectangular, gaussian, iota, phydyas, hermite or rrc",
    )
    add("--iterations", type=int, metavar="N", help="the cap on each run")
    add("--delta", type=float, help="the paper's stop threshold, for sinr and gain")
    add("--start", metavar="FILE", help="a saved design to start from")
    add(
        "--fixed-tx",
        metavar="NAME|FILE",
        help="design the receiver only, for this baseline, saved design or taps",
    )
    add("--fixed-rx", metavar="NAME|FILE", help="design the transmitter only")
    add("--rx-taps", type=int, metavar="L", help="the receiver's length, if not --taps")
    add("--real", action="store_true", help="keep the taps real on any channel")
    add("--rolloff", type=float, help="of rrc and wola, from 0 to 1")
    add("--overlap", type=int, metavar="K", help="of phydyas, from 2 to 4")


def _saved_design(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "design", nargs="?", help="a saved design; other options change its scenario"
    )


def _draw_options(parser: argparse.ArgumentParser, realizations: int) -> None:
    add = parser.add_argument_group("simulation").add_argument
    add(
        "--realizations",
        type=int,
        default=realizations,
        metavar="N",
        help=f"channel draws (default: {realizations})",
    )
    add("--seed", type=int, default=0, help="of the draws (default: 0)")
    add(
        "--pilots",
        type=pilot_spacing,
        metavar="N,M",
        help="estimate the channel from pilots so many symbols and subcarriers apart (default: "
        "it is known)",
    )


def _pulse_options(parser: argparse.ArgumentParser) -> None:
    _saved_design(parser)
    add = parser.add_argument_group(
        "your own taps (.npy, .mat, .f32, .c64, or text with one on each line)"
    ).add_argument
    add("--tx", metavar="FILE", help="the tx pulse")
    add("--rx", metavar="FILE", help="the rx pulse, not reversed (default: the tx pulse)")
    add(
        "--rx-filter",
        metavar="FILE",
        help="the rx pulse as an FIR filter, the way export writes it",
    )
    add("--rx-offset", type=int, metavar="SAMPLES", help="of the rx pulse (default: the best)")
    add(
        "--center",
        type=float,
        metavar="SAMPLE",
        help="OQAM's phase reference (default: the centroid)",
    )


def _report_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plot", metavar="FILE", help="write an overview sheet, such as design.png"
    )
    parser.add_argument(
        "--mismatch", action="store_true", help="show the SINR at other speeds and delay spreads"
    )
    parser.add_argument(
        "--plot-rates", metavar="FILE", help="with --neighbors, draw the rates against speed"
    )
    _draw_options(parser, 100)


def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="wssus",
        description="The best pulses for a multicarrier link, from its channel statistics.",
    )
    parser.add_argument("--version", action="version", version=f"wssus {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            usage="%(prog)s [options]",
        )
        sub.add_argument("--json", action="store_true", help="print JSON for scripts")
        return sub

    sub = command("design", "design a pulse pair and compare it with the baselines")
    sub.add_argument("-o", "--output", metavar="FILE", help="save the design, such as design.npz")
    sub.add_argument(
        "--worst-case",
        action="store_true",
        help="maximize the worst SINR over each --channel and each listed speed, Doppler and "
        "delay spread",
    )
    _report_options(sub)
    add_channel_options(sub, grid=True)
    add_link_options(sub)
    _method_options(sub)

    sub = command("evaluate", "score a saved design or your own taps on any channel")
    _pulse_options(sub)
    _report_options(sub)
    add_channel_options(sub)
    add_link_options(sub)

    sub = command("simulate", "send symbols through the link and measure SINR, BER and rate")
    _pulse_options(sub)
    sub.add_argument(
        "--snr-range",
        type=series(LEVEL),
        metavar="LIST",
        help="the SNRs to run, such as 0:40:10 or 10,20 (default: 0 to --snr in steps of 10)",
    )
    _draw_options(sub, 200)
    sub.add_argument(
        "--framing",
        choices=_FRAMINGS,
        default="continuous",
        help="ofdm sends a standard's frame, with its long prefixes (default: continuous)",
    )
    sub.add_argument("--order", type=int, default=4, help="4 (QPSK, default), 16, 64 or 256")
    sub.add_argument(
        "--equalizer", choices=("zf", "mmse"), default="zf", help="one tap (default: zf)"
    )
    sub.add_argument(
        "--baselines",
        metavar="LIST",
        help="such as cp-ofdm,wola, or none (default: the first two; with neighbors, the "
        "usual receivers)",
    )
    sub.add_argument("--plot", metavar="FILE", help="draw the BER curves")
    add_channel_options(sub)
    add_link_options(sub)

    add_channel_command(command("channel", "show what a channel file or model holds"))

    sub = command("export", "write a saved design's taps for other tools")
    sub.add_argument("design", help="a saved design")
    sub.add_argument("output", help="a .mat, .csv, .f32, .c64, .h or .coe file")
    sub.add_argument("--format", help="in place of the suffix")
    sub.add_argument(
        "--bits",
        type=int,
        help="the word length, from 2 to 32 (default: floating point; 16 for coe)",
    )
    sub.add_argument(
        "--leakage-beyond", type=float, default=4.0, metavar="SPACINGS", help="default: 4"
    )
    sub.add_argument("--name", default="wssus", help="labels the taps and prefixes the C names")
    sub.add_argument(
        "--framing",
        choices=_FRAMINGS,
        help="the signal that the export states (default: ofdm for a standard, else continuous)",
    )
    sub.add_argument(
        "--test-vectors", action="store_true", help="add symbols, and the samples that they give"
    )

    sub = command("tradeoff", "show what each leakage limit costs")
    _saved_design(sub)
    sub.add_argument(
        "--limits",
        type=series(LEVEL),
        default="-30:-80:-10",
        metavar="LIST",
        help="in dB (default: -30:-80:-10)",
    )
    sub.add_argument("--plot", metavar="FILE", help="draw SINR against leakage")
    _limit_options(sub, leakage=False)
    add_channel_options(sub)
    add_link_options(sub)

    sub = command("lattice", "search the number of subcarriers and the shear")
    _saved_design(sub)
    sub.add_argument("--shears", type=series(float), metavar="LIST", help="default: 0,0.5")
    sub.add_argument("--max-latency", type=TIME, metavar="TIME", help="the longest pulse duration")
    sub.add_argument("--power-of-two", action="store_true", help="try only such subcarrier counts")
    _limit_options(sub)
    sub.add_argument("-o", "--output", metavar="FILE", help="save the best design")
    add_channel_options(sub)
    add_link_options(sub)

    sub = command("sweep", "design over lists of speeds, Doppler shifts, delay spreads and SNRs")
    _saved_design(sub)
    sub.add_argument(
        "-o",
        "--output",
        metavar="FOLDER",
        help="save the designs and sweep.csv here, and resume from it",
    )
    sub.add_argument(
        "--workers", type=int, metavar="N", help="local threads (default: one for each core)"
    )
    sub.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    add_channel_options(sub, grid=True)
    add_link_options(sub, snr_series=True)
    _method_options(sub)

    sub = command("paper", "compute the paper's tables and draw its four figures")
    sub.add_argument(
        "-o",
        "--output",
        default="wssus-paper",
        metavar="FOLDER",
        help="for the figures (default: wssus-paper)",
    )
    return parser
