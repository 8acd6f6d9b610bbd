"""A plain LTE transmitter at 500 km/h: a new receive window, and one neighbor on each side."""

import wssus

channel = wssus.Channel.standard("EVA", max_doppler=1200)
one_tap = wssus.Scenario.standard("LTE", channel, bandwidth=1.4e6, snr_db=30)
banded = one_tap.replace(neighbors=1)

receivers = {
    "CP-OFDM, one tap": wssus.design(one_tap, "cp-ofdm"),
    "CP-OFDM, banded": wssus.design(banded, "cp-ofdm"),
    "raised cosine": wssus.design(banded, "wola", fixed_tx="cp-ofdm"),
    "designed window": wssus.design(banded, fixed_tx="cp-ofdm"),
}
for name, design in receivers.items():
    run = wssus.simulate(design.scenario, design.pulses, realizations=50, framing="ofdm")
    print(f"{name:17} {run.rate:.2f} bits per symbol")
