from pathlib import Path

import numpy as np
import pytest

import wssus
from reference.records import Tones, noise, replayed_sinr_db
from wssus import Channel
from wssus.link import replay

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RATE = 1e6
TONES = Tones(
    np.array([0, 0, 3, 21]), np.array([610.0, 130, -270, 380]), np.array([0.8, 0.4j, -0.4, 0.2])
)


def link(channel=None, **more):
    numerology = {"subcarriers": 64, "step": 80, "pulse_length": 256, "snr_db": 40}
    return wssus.Scenario(channel or TONES.channel(RATE), sample_rate=RATE, **numerology | more)


@pytest.mark.parametrize("interval", [2e-5, 4e-4], ids=["within a symbol", "many symbols"])
def test_replay_matches_a_literal_twin_despite_the_sounders_noise(interval, random):
    scenario, rows = link(), round(0.1 / interval)
    pulses = wssus.design(scenario, "wola").pulses
    record = TONES.responses(rows, 48, interval) + noise(random, (rows, 48), -30)
    literal = replayed_sinr_db(scenario, pulses, TONES, np.linspace(0, 0.1, 150), random)
    assert replay(scenario, pulses, record, interval=interval).sinr_db == pytest.approx(
        literal, abs=0.2
    )


@pytest.mark.parametrize(
    "more",
    [{"scheme": "oqam", "step": 32}, {"active": range(-24, 24)}, {"neighbors": 1}, {"shear": 0.5}],
    ids=str,
)
def test_replay_works_with_each_kind_of_link(more):
    scenario = link(**more)
    pulses = wssus.design(scenario, "rrc").pulses
    result = replay(scenario, pulses, TONES.responses(512, 48, 2e-4), interval=2e-4)
    assert result.sinr_db == pytest.approx(result.predicted_sinr_db, abs=0.25)


def test_replay_follows_the_receivers_tuning_and_timing():
    scenario = link(TONES.channel(RATE).tuned())
    pulses, record = wssus.design(scenario, "wola").pulses, TONES.responses(512, 96, 2e-4)
    tuned = replay(scenario, pulses, record, interval=2e-4)
    assert tuned.tuned
    assert tuned.sinr_db == pytest.approx(tuned.predicted_sinr_db, abs=0.25)
    assert replay(scenario, pulses, record, interval=2e-4, tune=False).sinr_db < tuned.sinr_db - 0.5
    late = np.roll(record, 30, axis=1)
    with pytest.warns(UserWarning, match="align=True"):
        assert replay(scenario, pulses, late, interval=2e-4).sinr_db < 10
    aligned = replay(scenario, pulses, late, interval=2e-4, align=True)
    assert aligned.sinr_db == pytest.approx(tuned.sinr_db, abs=0.01)


@pytest.mark.filterwarnings("ignore:the record")
def test_what_cannot_be_replayed_is_refused():
    scenario, record = link(), TONES.responses(64, 48, 1e-6)
    pulses = wssus.design(scenario, "cp-ofdm").pulses
    with pytest.raises(ValueError, match="their interval"):
        replay(scenario, pulses, record)
    with pytest.raises(ValueError, match="record for longer"):
        replay(scenario, pulses, record, interval=1e-6)


def test_the_command_describes_plots_and_replays(command, random):
    record = TONES.responses(1024, 48, 2e-4) + noise(random, (1024, 48), -30)
    np.savez("a.npz", h=record[:512], sample_rate=RATE, interval=2e-4)
    np.save("b.npy", record[512:])
    out = command("channel a.npz --plot a.png")
    for fact in ("512 impulse responses", "floor -29.", "95.4%", "bulk delay 0 s", "offset 38"):
        assert fact in out
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    command("design --channel a.npz --sample-rate 1MHz --subcarriers 64 -o d.npz")
    result = command("channel b.npy --sample-rate 1MHz --interval 0.2ms --replay d.npz --json")
    assert result["replay"]["sinr_db"] == pytest.approx(
        result["replay"]["predicted_sinr_db"], abs=0.3
    )
    assert "measured" in command("channel a.npz --replay d.npz")


def test_the_command_lists_models_that_it_can_then_show(command):
    assert "F1487-mid-quiet (CCIR-good)" in command("channel")
    for model in command("channel --json")["models"][::7]:
        more = [] if model["rms_delay_spread"] is not None else ["--delay-spread", "100ns"]
        shown = command("channel --json", model["name"], *more)
        own = model["rms_doppler_spread"]
        assert own is None or shown["rms_doppler_spread"] == own
    turned = command("channel CDL-D --delay-spread 1us --doppler 100 --direction 180 --json")
    truth = Channel.standard("CDL-D", max_doppler=100, delay_spread=1e-6, direction=180)
    assert turned["mean_doppler"] == truth.mean_doppler > 80
    tuned = command("channel EVA --shift 2kHz --doppler 70 --tune --json")
    assert tuned["max_doppler"] == 70
