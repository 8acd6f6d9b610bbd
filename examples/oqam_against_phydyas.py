"""FBMC/OQAM at 500 km/h: a pulse that leaks no more than PHYDYAS, with a higher SINR."""

import wssus

channel = wssus.Channel.standard("VehA", max_doppler=1158)
scenario = wssus.Scenario(
    channel, sample_rate=1.92e6, subcarriers=128, pulse_length=511, snr_db=40, scheme="oqam"
)

phydyas = wssus.design(scenario, "phydyas")
best = wssus.design(scenario, max_leakage_db=wssus.leakage_db(scenario, phydyas.pulses))

for design in (phydyas, best):
    leakage = wssus.leakage_db(scenario, design.pulses)
    print(f"{design.method:8} SINR {design.score.sinr_db:.2f} dB, leakage {leakage:.1f} dB")
