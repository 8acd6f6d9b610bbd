import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wssus._base.units import parse, show


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("300ns", "time", 300e-9),
        ("4.7 µs", "time", 4.7e-6),
        ("4.7μs", "time", 4.7e-6),
        ("2 msec", "time", 2e-3),
        ("3e-7", "time", 3e-7),
        ("3.5GHz", "frequency", 3.5e9),
        ("30 khz", "frequency", 30e3),
        ("7.68mhz", "frequency", 7.68e6),
        ("50mHz", "frequency", 0.05),
        ("30.72Msps", "frequency", 30.72e6),
        ("30.72 MS/s", "frequency", 30.72e6),
        ("15k", "frequency", 15e3),
        ("7.68M", "frequency", 7.68e6),
        ("360km/h", "speed", 100),
        ("360 kph", "speed", 100),
        ("100mph", "speed", 44.704),
        ("18 knots", "speed", 9.26),
        ("0", "speed", 0),
        ("\u221245dB", "level", -45),
        ("inf", "level", math.inf),
    ],
)
def test_quantities(text, kind, value):
    assert parse(text, kind) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("500", "speed"),
        ("3ns", "frequency"),
        ("3,5GHz", "frequency"),
        ("nan", "level"),
        ("inf", "time"),
        ("", "time"),
        ("5m", "time"),
        ("5m", "frequency"),
    ],
)
def test_what_is_unclear_is_refused(text, kind):
    with pytest.raises(ValueError, match=kind):
        parse(text, kind)


@settings(max_examples=1000)
@given(
    st.text("0123456789.eE+-kMGmnusHz/h infa,µ") | st.text(),
    st.sampled_from(["time", "frequency", "speed", "level"]),
)
def test_any_text_gives_a_number_or_a_refusal(text, kind):
    with contextlib.suppress(ValueError):
        assert not math.isnan(parse(text, kind))


@given(st.floats(1e-3, 1e11))
def test_what_is_shown_reads_back(value):
    assert parse(show(value, "Hz"), "frequency") == pytest.approx(value, rel=1e-4)
