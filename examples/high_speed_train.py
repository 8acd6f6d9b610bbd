"""A 5G link to a train at 500 km/h: design under a leakage limit, then send symbols through it."""

import wssus

doppler = 500 / 3.6 / 299_792_458 * 3.5e9
channel = wssus.Channel.standard("TDL-D", delay_spread=300e-9, max_doppler=doppler)
scenario = wssus.Scenario(
    channel, sample_rate=30.72e6, subcarriers=1024, step=1096, pulse_length=4096, snr_db=30
)

for design in (wssus.design(scenario, "cp-ofdm"), wssus.design(scenario, max_leakage_db=-40)):
    run = wssus.simulate(scenario, design.pulses, realizations=50, seed=1, order=64)
    print(
        f"{design.method:8} predicted {design.score.sinr_db:.2f} dB, "
        f"measured {run.sinr_db:.2f} dB, 64-QAM BER {run.ber:.1e}"
    )
