"""The links that the benchmarks design for."""

from typing import NamedTuple

import wssus


class Link(NamedTuple):
    profile: str
    sample_rate: float
    doppler: float
    subcarriers: int
    step: int
    taps: int
    snr_db: float
    delay_spread: float | None = None
    active: int | None = None  # so many subcarriers about the carrier, with exact delays

    def scenario(self) -> wssus.Scenario:
        channel = wssus.Channel.standard(
            self.profile, max_doppler=self.doppler, delay_spread=self.delay_spread
        )
        scenario = wssus.Scenario(
            channel,
            sample_rate=self.sample_rate,
            subcarriers=self.subcarriers,
            step=self.step,
            pulse_length=self.taps,
            snr_db=self.snr_db,
        )
        if self.active is None:
            return scenario
        return scenario.replace(active=range(-(self.active // 2), (self.active + 1) // 2))

    def design(self) -> wssus.Design:
        return wssus.design(self.scenario())


EVA = Link("EVA", 30.72e6, 972, 2048, 2192, 8192, 40)
LINKS = (
    Link("ETU", 3.84e6, 1000, 256, 274, 1024, 30),
    Link("ETU", 7.68e6, 1000, 512, 548, 2048, 30),
    Link("ITU-VehicularA", 7.68e6, 1158, 512, 640, 2048, 40),
    Link("TDL-C", 30.72e6, 1853, 1024, 1096, 4096, 30, 300e-9),
    EVA,
    Link("TDL-A", 122.88e6, 1853, 4096, 4384, 16384, 30, 100e-9),
)
