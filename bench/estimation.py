"""Whether the gains of a designed window and a banded equalizer survive channel estimation.

    python bench/estimation.py [--realizations N]

Prints a Markdown table of rates in bits for each slot, net of pilots. Every receiver gets the same
channels, and the best of the pilot grids for itself.
"""

import argparse
import warnings

import wssus
from links import Link
from wssus._link.rates import usual_receivers

CASES = (
    Link("TDL-C", 3.84e6, 1853, 128, 137, 256, 30, 300e-9),
    Link("TDL-C", 3.84e6, 1853, 128, 137, 256, 40, 300e-9),
    Link("TDL-C", 3.84e6, 4500, 128, 137, 256, 30, 100e-9),
    Link("ITU-VehicularA", 1.92e6, 1158, 128, 160, 256, 40),
)
GRIDS = ((1, 8), (2, 4), (2, 8), (2, 16), (4, 4), (4, 8))


def row(case: Link, realizations: int) -> str:
    one_tap = case.scenario()
    banded = one_tap.replace(neighbors=1)
    plain = wssus.design(one_tap, "cp-ofdm").pulses
    taps = case.step + int(wssus.link.realize(one_tap, 0).delays.max())
    window = wssus.design(banded, fixed_tx="cp-ofdm", rx_length=taps).pulses
    cosine = usual_receivers(banded)["raised cosine"].pulses
    cells = []
    for scenario, pulses in ((one_tap, plain), (banded, plain), (banded, cosine), (banded, window)):
        rates = {
            grid: wssus.simulate(scenario, pulses, realizations=realizations, pilots=grid).rate
            for grid in (None, *GRIDS)
        }
        best = max(GRIDS, key=rates.__getitem__)
        cells.append(f"{rates[None]:.2f} → {rates[best]:.2f} {best}")
    spread = f", {case.delay_spread * 1e9:.0f} ns" if case.delay_spread else ""
    name = f"{case.profile}{spread}, {case.doppler:g} Hz, {case.snr_db:g} dB"
    return f"| {' | '.join([name, *cells])} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--realizations", type=int, default=200, metavar="N")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "rounding delays")
    banded = (f"{name}, Q = 1" for name in ("CP-OFDM", "Raised cosine", "Designed window"))
    print(f"| Channel | CP-OFDM, one tap | {' | '.join(banded)} |")
    print("| --- | --- | --- | --- | --- |")
    for case in CASES:
        print(row(case, options.realizations), flush=True)


if __name__ == "__main__":
    main()
