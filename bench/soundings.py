"""How the time for an estimate and a design grows with the delays of a sounding.

Run: python bench/soundings.py
"""

import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

import wssus
from wssus._base.arrays import Complexes

RATE, INTERVAL, ROWS = 16e3, 1 / 16, 512


def record(delays: int) -> Complexes:
    """A reverberant underwater channel. Each delay has its own shift and spread."""
    random = np.random.default_rng(0)
    shifts = np.fft.fftfreq(ROWS, INTERVAL)[:, None] - random.uniform(-0.3, 0.3, delays)
    shapes = np.exp(-((shifts / random.uniform(0.3, 1, delays)) ** 2))
    spectra = random.normal(size=(ROWS, 2 * delays)).view(complex) * shapes
    return np.asarray(np.fft.ifft(spectra, axis=0) * np.exp(-2 * np.arange(delays) / delays))


def seconds(job: Callable[[], object]) -> float:
    """The least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    warnings.simplefilter("ignore")
    print("delays  estimate s  design s  SINR dB  design time over the row above")
    before = None
    for delays in (10, 100, 1000):
        estimate = partial(
            wssus.Channel.from_sounder, record(delays), sample_rate=RATE, interval=INTERVAL
        )
        scenario = wssus.Scenario(
            estimate(), sample_rate=RATE, subcarriers=2048, step=2560, pulse_length=8192, snr_db=30
        )
        took, sinr_db = (
            seconds(partial(wssus.design, scenario)),
            wssus.design(scenario).score.sinr_db,
        )
        ratio = f"{took / before:.1f}" if before else ""
        print(
            f"{delays:6}  {seconds(estimate):10.3f}  {took:8.2f}  {sinr_db:7.2f}  {ratio}",
            flush=True,
        )
        before = took


if __name__ == "__main__":
    main()
