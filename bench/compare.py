"""Measures wssus beside its peers in one run, checks that they agree, and prints the ratios.

    python bench/compare.py [design] [algorithm1] [tight] [modem] [scaling] [--yardstick FILE]

Times are the best of several runs. The exit code is 1 if an answer differs; a missed speed
target is only reported.
"""

import argparse
import functools
import json
import math
import runpy
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

import wssus
from links import EVA, LINKS, Link
from peers import dense_algorithm_1

Result = TypeVar("Result")


class Row(NamedTuple):
    work: str
    ours: str
    theirs: str
    ratio: float
    target: str
    met: bool
    agreed: bool


GABOR_SIZES = ((8192, 1024, 2048), (65536, 512, 1024), (61440, 1024, 1280))


def timed(work: Callable[[], Result], budget: float = 1.0) -> tuple[float, Result]:
    """The best time in seconds of the runs that fit the budget, and the result."""
    best, deadline = math.inf, time.perf_counter() + budget
    while True:
        began = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - began)
        if time.perf_counter() > deadline:
            return best, result


def speedup(work: str, ours: float, theirs: float, target: float, agreed: bool) -> Row:
    times = (f"{1e3 * seconds:.2f} ms" for seconds in (ours, theirs))
    return Row(work, next(times), next(times), theirs / ours, f">{target:g}", theirs > target * ours, agreed)


def peak_megabytes(link: Link | None) -> float:
    """Of a fresh process that designs for the link, or that only loads wssus. Linux only."""
    script = Path(__file__).with_name("peak_memory.py")
    command = [sys.executable, str(script), json.dumps(link)]
    return float(subprocess.run(command, capture_output=True, check=True).stdout)


def design_rows(yardstick: str | None) -> Iterator[Row]:
    peer = runpy.run_path(yardstick) if yardstick else None
    for link in LINKS:
        ours, design = timed(link.design)
        work = f"design {link.profile}, {link.taps} taps, {design.score.sinr_db:.3f} dB"
        if peer is None:
            yield Row(work, f"{1e3 * ours:.2f} ms", "no --yardstick", math.nan, "", True, True)
            continue

        def theirs(link: Link = link, peer: dict[str, Any] = peer) -> float:
            taps = peer["sampled_profile"](link.profile, link.sample_rate, link.delay_spread)
            doppler = link.doppler / link.sample_rate
            sizes = link.step, link.subcarriers, link.taps, link.snr_db
            return float(peer["Yardstick"](*taps, doppler, *sizes).design()[2])

        seconds, sinr_db = timed(theirs, 2.0)
        yield speedup(work, ours, seconds, 5, design.score.sinr_db >= sinr_db - 0.005)
    if sys.platform == "linux":
        peak = peak_megabytes(EVA)
        yield Row("peak memory, EVA, 8192 taps", f"{peak:.0f} MB", "200 MB", peak / 200, "<1", peak < 200, True)


def algorithm_1_rows() -> Iterator[Row]:
    for length, delay, doppler, count, target in ((512, 9, 7, 16, 100), (2048, 19, 15, 32, 2000)):

        def ours(length: int = length, sizes: tuple[int, int, int] = (delay, doppler, count)) -> wssus.Design:
            scenario = wssus.Scenario(
                wssus.Channel.flat(sizes[0] / length, sizes[1]),
                sample_rate=length,
                subcarriers=sizes[2],
                step=2 * sizes[2],
                pulse_length=length,
                snr_db=20,
                cyclic=True,
            )
            return wssus.design(scenario, "sinr", iterations=5, delta=0)

        seconds, design = timed(ours)
        start = wssus.design(design.scenario, "gaussian").pulses.tx
        dense = functools.partial(dense_algorithm_1, start, delay, doppler, 2 * count, count, 0.01, 5)
        theirs, sinr_db = timed(dense, 2.0)
        agreed = abs(sinr_db - design.score.sinr_db) < 1e-6
        yield speedup(f"Algorithm 1 x 5, L = {length}", seconds, theirs, target, agreed)


def gaussian(length: int, step: int, subcarriers: int) -> Any:
    return np.exp(-np.pi * np.fft.fftfreq(length, 1 / length) ** 2 / (step * subcarriers))


def agree(ours: Any, theirs: Any) -> bool:
    return bool(np.abs(ours - theirs).max() < 1e-9 * np.abs(theirs).max())


def tight_rows(ltfat: Any) -> Iterator[Row]:
    for sizes in GABOR_SIZES:
        window = gaussian(*sizes)
        ours, tight = timed(functools.partial(wssus.gabor.tighten, window, *sizes[1:]))
        theirs, other = timed(functools.partial(ltfat.gabtight, window, *sizes[1:]))
        yield speedup(f"tighten {sizes}", ours, theirs, 3, agree(tight, other / np.linalg.norm(other)))


def modem_rows(ltfat: Any) -> Iterator[Row]:
    """With a window of four symbols, as a radio has, and with one as long as the signal."""
    random = np.random.default_rng(0)
    for (length, step, count), whole in ((s, w) for s in GABOR_SIZES for w in (False, True)):
        taps = length if whole else 4 * count
        if not whole and taps == length:
            continue
        window = wssus.gabor.tighten(gaussian(length, step, count), step, count)
        window = np.concatenate([window[: taps // 2], window[length - taps // 2 :]])
        window /= np.linalg.norm(window)
        # LTFAT's window has its middle first; ours starts at its first tap.
        pulse = np.concatenate([np.fft.fftshift(window), np.zeros(length - taps)])
        pulses = wssus.PulsePair(pulse, pulse)
        scenario = wssus.Scenario(
            wssus.Channel.flat(0, 0),
            sample_rate=1,
            subcarriers=count,
            step=step,
            pulse_length=length,
            snr_db=0,
            cyclic=True,
        )
        symbols = random.normal(size=(length // step, 2 * count)).view(complex)
        work = f"{(length, step, count)}, {taps} taps"

        ours, signal = timed(functools.partial(wssus.link.modulate, scenario, pulses, symbols))
        theirs, other = timed(functools.partial(ltfat.idgt, symbols.T, window, step))
        signal = np.roll(signal, -(taps // 2))
        yield speedup(f"modulate {work}", ours, theirs, 1, agree(signal, other[0]))

        heard = np.roll(signal, taps // 2)
        demodulate = functools.partial(wssus.link.demodulate, scenario, pulses, heard, len(symbols))
        ours, received = timed(demodulate)
        theirs, other = timed(functools.partial(ltfat.dgt, signal, window, step, count))
        yield speedup(f"demodulate {work}", ours, theirs, 1, agree(received.T, other[0]))


def scaling_rows() -> Iterator[Row]:
    """EVA at 15 kHz spacing and an overlap of four, with ten times the sample rate."""
    idle = peak_megabytes(None) if sys.platform == "linux" else None
    for count in (256, 2560, 26112):
        small, large = (
            EVA._replace(sample_rate=15e3 * m, subcarriers=m, step=m * 137 // 128, taps=4 * m)
            for m in (count, 10 * count)
        )
        (before, _), (after, design) = timed(small.design, 3.0), timed(large.design, 3.0)
        work = f"{small.taps} to {large.taps} taps"
        times = f"{1e3 * after:.0f} ms", f"{1e3 * before:.0f} ms"
        yield Row(f"time, {work}", *times, after / before, "<15", after < 15 * before, design.converged)
        if idle is not None:
            before, after = peak_megabytes(small) - idle, peak_megabytes(large) - idle
            sizes = f"{after:.0f} MB", f"{before:.0f} MB"
            yield Row(f"added memory, {work}", *sizes, after / before, "<12", after < 12 * before, True)


def main() -> int:
    names = ("design", "algorithm1", "tight", "modem", "scaling")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help="default: all")
    parser.add_argument("--yardstick", metavar="FILE", help="the NumPy design; see docs/performance.md")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(names):
        parser.error(f"no group {unknown.pop()}; choose from {', '.join(names)}")
    warnings.filterwarnings("ignore", "rounding delays")
    try:
        import ltfatpy
    except ImportError:
        ltfatpy = None
    groups = {
        "design": design_rows(options.yardstick),
        "algorithm1": algorithm_1_rows(),
        "tight": tight_rows(ltfatpy),
        "modem": modem_rows(ltfatpy),
        "scaling": scaling_rows(),
    }
    layout = "{:50} {:>11} {:>14} {:>8} {:>7}  {}"
    print(layout.format("work", "wssus", "against", "ratio", "target", ""))
    all_agreed = True
    for name in options.groups or names:
        if ltfatpy is None and name in ("tight", "modem"):
            print(f"{name}: skipped, since the optional peer ltfatpy is not installed")
            continue
        for row in groups[name]:
            verdict = "ANSWERS DIFFER" if not row.agreed else "" if row.met else "missed"
            ratio = "" if math.isnan(row.ratio) else f"{row.ratio:.1f}"
            print(layout.format(*row[:3], ratio, row.target, verdict).rstrip(), flush=True)
            all_agreed &= row.agreed
    return 0 if all_agreed else 1


if __name__ == "__main__":
    sys.exit(main())
