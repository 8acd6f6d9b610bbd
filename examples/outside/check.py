"""Runs the three examples of this folder on fresh exports, and compares them with wssus.

docs/exports.md says what to install.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import wssus

HERE = Path(__file__).parent
Verdicts = Iterator[tuple[bool, str]]


def figures(*line: object) -> list[float]:
    printed = subprocess.check_output([str(word) for word in line], text=True)
    return [float(number) for number in re.findall(r"-?\d+\.\d+(?:e[-+]\d+)?", printed)]


def band(doppler: float) -> wssus.Scenario:
    channel = wssus.Channel.standard("TDL-C", max_doppler=doppler, delay_spread=300e-9)
    return wssus.Scenario(
        channel,
        sample_rate=7.68e6,
        subcarriers=256,
        step=274,
        pulse_length=548,
        snr_db=40,
        active=range(-108, 108),
    )


def sionna(python: str, folder: Path, realizations: int) -> Verdicts:
    for doppler in (111, 1621):
        taps = wssus.export(wssus.design(band(doppler)), folder / "sionna.mat")
        measured, margin = figures(
            python, HERE / "sionna_link.py", *taps.files, doppler, realizations
        )
        yield (
            abs(measured - taps.score.sinr_db) <= margin,
            f"Sionna at {doppler} Hz: {measured:.2f} +/- {margin:.2f} dB, "
            f"predicted {taps.score.sinr_db:.2f} dB",
        )


def gnuradio(python: str, folder: Path) -> Verdicts:
    window = wssus.design(band(1621), fixed_tx="cp-ofdm")
    wssus.export(window, folder / "window.c64", framing="ofdm", test_vectors=True)
    (error,) = figures(python, HERE / "gnuradio_receiver.py", folder / "window")
    yield error < 1e-5, f"GNU Radio, a receive window: largest error {error:.1e}"


def octave(program: str, folder: Path) -> Verdicts:
    scenario = band(1621)
    frame = wssus.Scenario.standard("NR", scenario.channel, snr_db=30, bandwidth=5e6, spacing=30e3)
    designs = {
        "sheared QAM": wssus.design(scenario.replace(shear=0.5), "iota"),
        "OQAM": wssus.design(scenario.replace(scheme="oqam", step=None), "iota"),
        "an NR frame": wssus.design(frame, fixed_tx="cp-ofdm"),
    }
    for name, design in designs.items():
        taps = wssus.export(design, folder / "octave.mat", bits=12, test_vectors=True)
        (error,) = figures(program, HERE / "octave_link.m", *taps.files)
        yield error < 1e-9, f"Octave, {name}: largest error {error:.1e}"

    (table,) = wssus.export(designs["OQAM"], folder / "taps.csv").files
    reader = 'textscan(file, "%f%f", "Delimiter", ",", "HeaderLines", 1, "CommentStyle", "#")'
    script = f'file = fopen("{table}"); tx = {reader}{{1}}; printf("%.1f %f", numel(tx), norm(tx))'
    read = figures(program, "--eval", script)
    yield read == [len(designs["OQAM"].pulses.tx), 1], f"Octave, a CSV: {read[0]:.0f} taps"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sionna", default=sys.executable, help="a Python that has Sionna")
    parser.add_argument("--gnuradio", default="/usr/bin/python3", help="one that has GNU Radio")
    parser.add_argument("--octave", default="octave-cli")
    parser.add_argument("--realizations", type=int, default=1000, help="of Sionna's channel")
    options, failures = parser.parse_args(), 0
    with tempfile.TemporaryDirectory() as name:
        for verdicts in (
            octave(options.octave, Path(name)),
            gnuradio(options.gnuradio, Path(name)),
            sionna(options.sionna, Path(name), options.realizations),
        ):
            for agrees, line in verdicts:
                print("ok    " if agrees else "FAILED", line, flush=True)
                failures += not agrees
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
