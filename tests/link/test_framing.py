import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import wssus
from cases import ideal, random_pulse, small
from reference.ofdm import plain_frame, raised_cosine
from wssus import PulsePair, link

LTE = {"subcarriers": 128, "prefixes": (10, *[9] * 6), "active": [*range(-36, 0), *range(1, 37)]}
NR = {"subcarriers": 256, "prefixes": (22, *[18] * 13), "active": range(-66, 66)}
SMALL = {"subcarriers": 16, "prefixes": (9, 6, 6, 7), "active": [3, -2, 1, 0, -5]}


def carrier(frame, channel=None, **changes):
    step = frame["subcarriers"] + min(frame["prefixes"])
    return small(channel or ideal(), step=step, **frame | changes)


def plain_pair(scenario):
    prefix = scenario.step - scenario.subcarriers
    return PulsePair(np.ones(scenario.step), np.ones(scenario.subcarriers), prefix)


def random_symbols(random, *shape):
    return random.normal(size=(*shape, 2)).view(complex)[..., 0]


@pytest.mark.parametrize("frame", [LTE, NR, SMALL], ids=["LTE", "NR", "small"])
def test_plain_cp_ofdm_is_an_inverse_fft_with_a_prefix(random, frame):
    scenario = carrier(frame)
    symbols = random_symbols(random, 30, len(scenario.active))
    sent = link.modulate(scenario, plain_pair(scenario), symbols, framing="ofdm")
    scale = scenario.subcarriers / math.sqrt(scenario.step)
    assert_allclose(sent, scale * plain_frame(symbols, **frame), atol=1e-13)


@pytest.mark.parametrize("taper", [0, 6])
@pytest.mark.parametrize("frame", [LTE, NR], ids=["LTE", "NR"])
def test_a_window_receives_a_standard_frame(random, frame, taper):
    scenario, size = carrier(frame), frame["subcarriers"]
    pulses = PulsePair(np.ones(scenario.step), raised_cosine(size, taper), 2)
    symbols = random_symbols(random, 30, len(scenario.active))
    received = link.demodulate(scenario, pulses, plain_frame(symbols, **frame), 30, framing="ofdm")
    assert_allclose(received * np.linalg.norm(pulses.rx), symbols, atol=1e-13)


def test_a_windowed_transmitter_keeps_its_edges_and_lengthens_its_flat_part(random):
    scenario = carrier(SMALL)
    pulses = PulsePair(raised_cosine(22, 4), np.ones(16), 5)
    symbols = random_symbols(random, 9, 5)
    expected, begin = np.zeros(300, complex), 0
    for n, row in enumerate(symbols):
        prefix = SMALL["prefixes"][n % 4]
        shape = raised_cosine(16 + prefix, 4) / np.linalg.norm(pulses.tx)
        time = np.arange(len(shape)) - 2 - prefix
        tones = np.exp(2j * np.pi * np.outer(time, SMALL["active"]) / 16)
        expected[begin : begin + len(shape)] += shape * (tones @ row)
        begin += 16 + prefix
    whole = link.modulate(scenario, pulses, symbols, framing="ofdm", start=-2)
    assert_allclose(whole, expected[: begin + 4], atol=1e-13)
    sent = link.modulate(scenario, pulses, symbols, framing="ofdm")
    assert_allclose(sent, whole[2:], atol=1e-15)
    received = link.demodulate(scenario, pulses, sent, 9, framing="ofdm")
    assert_allclose(received * np.linalg.norm(pulses.tx) / 4, symbols, atol=1e-13)


@pytest.mark.parametrize(
    ("method", "taps", "cause"), [("iota", 88, "two symbols"), ("best", 44, "would cost")]
)
def test_a_pair_that_needs_even_spacing_is_refused(method, taps, cause):
    even = small(step=22, pulse_length=taps, snr_db=40)
    pulses, symbols = wssus.design(even, method).pulses, np.ones((3, 16))
    link.modulate(even, pulses, symbols, framing="ofdm", start=-taps)
    with pytest.raises(ValueError, match=f"even spacing.*{cause}"):
        link.modulate(even.replace(prefixes=(9, 6, 6)), pulses, symbols, framing="ofdm")


def test_cutting_into_the_first_pulse_is_told():
    with pytest.warns(UserWarning, match="start=-10"):
        link.modulate(small(), PulsePair(np.ones(40), [1]), np.ones((1, 16)), framing="ofdm")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"scheme": "oqam"}, "OQAM"),
        ({"shear": 0.5}, "shear"),
        ({"step": 12}, "step"),
        ({"cyclic": True, "pulse_length": 80}, "cyclic"),
    ],
)
def test_what_no_ofdm_frame_allows(changes, cause):
    pulses = PulsePair(np.ones(80), np.ones(80))
    with pytest.raises(ValueError, match=cause):
        link.modulate(small(ideal(), **changes), pulses, np.ones((1, 16)), framing="ofdm")


def test_a_sheared_band_stays_in_place():
    scenario = small(active=[-2], shear=0.3)
    sent = link.modulate(scenario, PulsePair(np.ones(20), [1]), np.ones((23, 1)))
    time = np.arange(460)
    moved = time // 20 * 3 % 10 / 10
    assert_allclose(sent * math.sqrt(20), np.exp(2j * np.pi * (moved - 2) * time / 16), atol=1e-11)


def stream_cases(random):
    long = PulsePair(random_pulse(random, 70), random_pulse(random, 55), -4)
    return {
        "qam": (small(), long, {}),
        "gaps": (small(), PulsePair(np.ones(7), np.ones(5), 30), {"active": [1, -3]}),
        "oqam": (small(scheme="oqam"), long, {}),
        "shear": (small(shear=0.3), long, {"start": -3}),
        "sheared band": (small(shear=0.25, active=range(-4, 3)), long, {}),
        "frame": (
            carrier(SMALL),
            PulsePair(raised_cosine(22, 4), np.ones(16), 5),
            {"framing": "ofdm"},
        ),
    }


@pytest.mark.parametrize("name", ["qam", "gaps", "oqam", "shear", "sheared band", "frame"])
def test_batches_and_blocks_give_the_samples_of_single_calls(random, name):
    scenario, pulses, options = stream_cases(random)[name]
    width = len(options.get("active") or scenario.active or range(16))
    symbols = random_symbols(random, 2, 3, 17, width)
    symbols = symbols.real if name == "oqam" else symbols
    sent = link.modulate(scenario, pulses, symbols, **options)
    received = link.demodulate(scenario, pulses, sent, 30, **options)
    assert_allclose(sent[1, 2], link.modulate(scenario, pulses, symbols[1, 2], **options))
    assert_allclose(received[1, 2], link.demodulate(scenario, pulses, sent[1, 2], 30, **options))

    sender = link.Modulator(scenario, pulses, **options)
    receiver = link.Demodulator(scenario, pulses, **options)
    for _ in range(2):
        blocks = [sender.send(block) for block in np.split(symbols, [1, 1, 2, 9], axis=-2)]
        assert_allclose(np.concatenate([*blocks, sender.flush()], axis=-1), sent, atol=1e-12)
        cuts = [1, 1, 2, *np.sort(random.integers(2, sent.shape[-1], 12))]
        rows = [receiver.receive(block) for block in np.split(sent, cuts, axis=-1)]
        joined = np.concatenate([*rows, receiver.flush()], axis=-2)
        count = joined.shape[-2]
        assert_allclose(joined, received[..., :count, :], atol=1e-12)
        assert not received[..., count:, :].any()


def test_a_stream_survives_a_refused_block_and_a_pickle():
    pulses, symbols = PulsePair(np.ones(30), np.ones(16)), np.ones((2, 16))
    sender = link.Modulator(small(), pulses)
    head = sender.send(symbols[:1])
    with pytest.raises(ValueError, match="batch dimensions"):
        sender.send(np.ones((2, 1, 16)))
    assert b"._link" not in pickle.dumps(sender)
    sender = pickle.loads(pickle.dumps(sender))
    joined = np.r_[head, sender.send(symbols[1:]), sender.flush()]
    assert_allclose(joined, link.modulate(small(), pulses, symbols), atol=1e-14)
