"""A plain LTE transmitter at 500 km/h: a new receive window, and one neighbor on each side."""

import numpy as np

import wssus

channel = wssus.Channel.standard("EVA", max_doppler=1200)
one_tap = wssus.Scenario.standard("LTE", channel, bandwidth=1.4e6, snr_db=30)
banded = one_tap.replace(neighbors=1)

plain = wssus.design(one_tap, "cp-ofdm").pulses
hamming = wssus.PulsePair(plain.tx, np.hamming(banded.subcarriers), plain.rx_offset)
receivers = {
    "CP-OFDM, one tap": (one_tap, plain),
    "CP-OFDM, banded": (banded, plain),
    "Hamming window": (banded, hamming),
    "designed window": (banded, wssus.design(banded, fixed_tx="cp-ofdm").pulses),
}
for name, (scenario, pulses) in receivers.items():
    run = wssus.simulate(scenario, pulses, realizations=50, framing="ofdm")
    print(f"{name:17} {run.rate:.2f} bits per symbol")
