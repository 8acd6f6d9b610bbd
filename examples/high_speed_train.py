"""A train at 500 km/h: pulses that leak no more than WOLA, and symbols sent with them.

The line of sight shifts the whole signal, which every real receiver removes. So the channel is
tuned, the band has its guards, and the baselines get their best timing and roll-off.
"""

import wssus

doppler = 500 / 3.6 / 299_792_458 * 3.5e9
channel = wssus.Channel.standard("TDL-D", delay_spread=300e-9, max_doppler=doppler).tuned()
scenario = wssus.Scenario(
    channel,
    sample_rate=3.84e6,
    subcarriers=256,
    step=274,
    active=range(-90, 90),
    pulse_length=1024,
    snr_db=30,
)

baselines = [wssus.design(scenario, name) for name in ("cp-ofdm", "wola")]
limit = wssus.leakage_db(scenario, baselines[1].pulses)

for design in (*baselines, wssus.design(scenario, max_leakage_db=limit)):
    run = wssus.simulate(scenario, design.pulses, realizations=50, seed=1, order=64)
    print(
        f"{design.method:8} predicted {design.score.sinr_db:.2f} dB, "
        f"measured {run.sinr_db:.2f} dB, 64-QAM BER {run.ber:.1e}"
    )
