import csv
from pathlib import Path

import pytest

import wssus
from wssus import Channel, Scenario

STILL = Channel.from_taps([0], [0], max_doppler=0)
TABLE = Path(wssus.__file__).with_name("_model") / "standards.csv"


def standard(name, channel=STILL, **options):
    return Scenario.standard(name, channel, snr_db=30, **options)


def test_nr_at_20_mhz_and_30_khz():
    found = standard("NR", bandwidth=20e6, spacing=30e3)
    assert (found.sample_rate, found.subcarriers, found.step) == (30.72e6, 1024, 1096)
    assert found.active == tuple(range(-306, 306))
    assert found.prefixes == (88, *[72] * 13)
    assert (found.bandwidth, found.evm_window, found.system) == (20e6, 28, "NR")
    assert found.delays == "exact"


def test_every_3gpp_pattern_lasts_half_a_millisecond():
    rows = csv.DictReader(TABLE.read_text().splitlines())
    rows = [row for row in rows if row["system"] in ("NR", "LTE")]
    assert len(rows) == 59
    for row in rows:
        found = standard(
            f"{row['system']} {row['mode']}",
            bandwidth=1e3 * float(row["bandwidth_khz"]),
            spacing=1e3 * float(row["sample_rate_khz"]) / int(row["subcarriers"]),
        )
        samples = sum(found.prefixes) + len(found.prefixes) * found.subcarriers
        assert samples == found.sample_rate / 2000
        assert len(found.active) % 12 == 0
        assert len(found.active) * found.sample_rate / found.subcarriers < found.bandwidth


@pytest.mark.parametrize(
    ("name", "options", "lit", "has_dc", "symbol_seconds"),
    [
        ("LTE", {"bandwidth": 1.4e6, "prefix": "extended"}, 72, False, 0.5e-3 / 6),
        ("5G NR", {"bandwidth": 20e6, "spacing": 60e3, "prefix": 128}, 288, True, 0.25e-3 / 12),
        ("802.11a", {}, 52, False, 4e-6),
        ("IEEE 802.11p", {}, 52, False, 8e-6),
        ("802.11ax", {"bandwidth": 20e6}, 242, False, 13.6e-6),
        ("802.11ax", {"bandwidth": 40e6, "prefix": 64}, 484, False, 14.4e-6),
        ("802.11ax", {"bandwidth": 80e6, "prefix": "extended"}, 996, False, 16e-6),
        ("DVB-T 2k", {"prefix": 512}, 1705, True, 280e-6),
        ("dvb-t", {"spacing": 1116}, 6817, True, 924e-6),
        ("DAB", {}, 1536, False, 2552 / 2.048e6),
        ("DRM-A", {}, 226, False, 0.08 / 3),
        ("DRM-B", {}, 206, False, 0.08 / 3),
        ("DRM-C", {}, 138, False, 0.02),
        ("DRM-D", {}, 88, False, 0.05 / 3),
    ],
)
def test_known_figures(name, options, lit, has_dc, symbol_seconds):
    found = standard(name, **options)
    assert (len(found.active), 0 in found.active) == (lit, has_dc)
    assert found.step / found.sample_rate == pytest.approx(symbol_seconds)
    assert len(found.prefixes) == 1


def test_the_channel_is_tuned():
    moving = Channel.from_paths([0, 1e-7], [900, 700], [0, 0])
    assert standard("802.11p", moving).channel.mean_doppler == pytest.approx(0, abs=1e-9)


def test_a_new_lattice_drops_the_frame_and_keeps_the_band():
    lte = standard("LTE", bandwidth=5e6)
    other = lte.replace(scheme="oqam", step=None)
    assert (other.prefixes, other.system, other.active) == (None, None, lte.active)
    assert lte.replace(snr_db=10).prefixes == lte.prefixes


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("GSM", {}, "choose one of NR-FR1, .*DRM-D"),
        ("NR", {"spacing": 120e3}, "needs a bandwidth; choose one of 50 MHz, 100 MHz, 200"),
        ("NR", {"bandwidth": 5e6}, "needs a spacing; choose one of 15 kHz, 30 kHz$"),
        ("NR", {"bandwidth": 100e6, "spacing": 15e3}, "no spacing of 15 kHz; it has 30 kHz, 60"),
        ("LTE", {"bandwidth": 20}, "no bandwidth of 20 Hz; it has 1.4 MHz"),
        ("NR", {"bandwidth": 5e6, "spacing": 15e3, "prefix": "extended"}, "it has 36 samples"),
        ("DRM", {}, "name a mode: DRM-A, DRM-B"),
    ],
)
def test_what_a_standard_lacks_is_refused_with_what_it_has(name, options, message):
    with pytest.raises(ValueError, match=message):
        standard(name, **options)
