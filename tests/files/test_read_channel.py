import contextlib
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from wssus import Channel
from wssus._channel.channel import clusters_of

DELAYS, POWERS = [0, 310, 1090], [0, -1.5, -10]
CLEAN = "delay_ns,power_db\n0,0\n310,-1.5\n1090,-10\n"
MICRO = "Delay (µs);Power [dB]\r\n0;0\r\n0,31;-1,5\r\n1,09;-10\r\n"
TAPS = Channel.from_taps(np.array(DELAYS) / 1e9, POWERS, max_doppler=70)
PATHS = Channel.from_paths(np.array(DELAYS) / 1e9, [5, -20, 40], POWERS)

TEXTS = {
    "clean": CLEAN,
    "order and case": "POWER_DB,Delay_NS\n-10,1090\n0,0\n-1.5,310",
    "camel case": "TapDelayNs,avgPowerdB\n0,0\n310,-1.5\n1090,-10",
    "extra columns": (
        'Tap,Delay (ns),note,Power (dB),Doppler spectrum,noise power dB\n1,0,"a, '
        'b",0,Jakes,-90\n2,310,,-1.5,Jakes,-90\n3,1090,"two\nlines",-10,Jakes,-90'
    ),
    "repeated delays": (
        "delay_ns,power_db\n0,-3.010299956639812\n1090,-10\n310,-1.5\n0,-3.010299956639812"
    ),
    "comments": (
        "# made by a sounder\ndelay_ns,power_db\n% first\n0,0 # direct\n310,-1.5\n// "
        "last\n1090,-10\n"
    ),
    "a comment on delay and power": "delay_ns,power_db\n# delay, power\n0,0\n310,-1.5\n1090,-10\n",
    "savetxt": "# delay_ns power_db\n0.0e+00 0.0e+00\n3.1e+02 -1.5e+00\n1.09e+03 -1.0e+01\n",
    "savetxt with commas": "# Profile 7\n# delay_ns power_db\n0,0\n310,-1.5\n1090,-10\n",
    "savetxt, header with commas": "# delay_ns, power_db\n0 0\n310 -1.5\n1090 -10\n",
    "number sign column": "#,delay_ns,power_db\n1,0,0\n2,310,-1.5\n3,1090,-10\n",
    "title": (
        "Power delay profile,\nRun,3,2024\n,\n\ndelay_ns,power_db\n0,0\n\n310,-1.5\n,\n1090,-10\n\n"
    ),
    "semicolons": MICRO,
    "upper case micro": MICRO.upper(),
    "a stray byte": MICRO.encode() + b"# caf\xe9",
    "units in a comment too": "# delay in ns, power in dB\n" + CLEAN,
    "excel hint": "sep=;\n" + MICRO,
    "quoted decimal commas": 'delay_us,power_db\n0,0\n"0,31","-1,5"\n"1,09",-10',
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": (
        "Tap  Relative delay (ns)   Average power [dB]\n 1    0     0\n 2  310  -1.5\n 3 1090   -10"
    ),
    "single spaces": "Delay (µs) Power (dB)\n0 0\n0,31 -1,5\n1,09 -10",
    "unit row": "Delay,Power\n[ns],[dB]\n0,0\n310,-1.5\n1090,-10",
    "partial unit row": "Delay (ns),Power\n-,dB\n0,0\n310,-1.5\n1090,-10",
    "markdown": "| delay (ns) | power (dB) |\n|---|---|\n| 0 | 0 |\n| 310 | -1.5 |\n| 1090 | -10 |",
    "pdf minus": CLEAN.replace("-1.5", "\u22121.5").replace("-10", "\u2013 10"),
    "thousands": "delay_ns;power_db\n0;0\n310;-1,5\n1.090;-10",
    "old mac lines": CLEAN.replace("\n", "\r"),
    "linear": f"delay_s,linear power\n0,2\n3.1e-7,{2 * 10**-0.15}\n1.09e-6,0.2\n2e-6,0",
    "gain in db": CLEAN.replace("power_db", "Path gain (dB)"),
}


def assert_same(channel, expected):
    ((found,), (wanted,)) = clusters_of(channel), clusters_of(expected)
    for name in ("delays", "dopplers", "powers"):
        np.testing.assert_allclose(getattr(found, name), getattr(wanted, name), rtol=1e-12)
    assert found.spectra == wanted.spectra


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def read(content, name="taps.csv", **options):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return Channel.read(folder / name, **{"max_doppler": 70} | options)

    return read


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def arrays(suffix, **variables):
    content = io.BytesIO()
    if suffix == "npz":
        np.savez(content, **variables)
    else:
        savemat(content, variables)
    return content.getvalue()


@pytest.mark.parametrize("name", TEXTS)
def test_tables_as_people_save_them(read, name):
    assert_same(read(TEXTS[name]), TAPS)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1251", "mac-roman"],
)
def test_encodings(read, encoding):
    assert_same(read(MICRO.encode(encoding)), TAPS)


def test_a_doppler_column_gives_paths(read):
    text = "doppler_kHz,delay_ns,power_db\n0.005,0,0\n-0.02,310,-1.5\n0.04,1090,-10"
    assert_same(read(text, max_doppler=None), PATHS)
    assert_same(read(text, doppler_column="none"), TAPS)
    for header in ("f_D (kHz)", "Frequency shift [kHz]"):
        assert_same(read(text.replace("doppler_kHz", header), max_doppler=None), PATHS)
    assert_same(read(text.replace("doppler_kHz", "Doppler bandwidth (kHz)")), TAPS)


@pytest.mark.parametrize(
    ("text", "cause", "options"),
    [
        (CLEAN.replace("delay_ns", "delay"), "delay_unit", {"delay_unit": "ns"}),
        (CLEAN.replace("power_db", "power"), "power_unit", {"power_unit": "dB"}),
        (CLEAN.replace("delay_ns", "t"), "delay_column", {"delay_column": "T", "delay_unit": "ns"}),
        (
            "delay_ns,power_a_db,power_b_db\n0,0,1\n310,-1.5,1\n1090,-10,1",
            "power_column",
            {"power_column": "power_a_db"},
        ),
        (
            "0 0\n310 -1.5\n1090 -10",
            "delay_column",
            {"delay_column": 1, "power_column": 2, "delay_unit": "ns", "power_unit": "db"},
        ),
        (
            "delay_us;power_db\n0;0\n0,31;-1.5\n1,09;-10".replace("0,31", "0.31").replace(
                "1,09", "1,0900"
            ),
            "decimal",
            None,
        ),
        ("delay_ns;power_db\n0;0\n310;-1,500\n1090;-10", "decimal", {"decimal": ","}),
        (MICRO.encode("cp437"), "delay_unit", {"encoding": "cp437"}),
        ("delay_us,power_db\n0,0\n0,31,-1,5\n1,09,-10", "line 3", None),
        ("delay_ns power_db tap\n0 0 1\n310 2\n", "line 3", None),
        (CLEAN.replace("-1.5", ""), "line 3", None),
        (CLEAN.replace("-1.5", "NaN"), "line 3", None),
        (CLEAN.replace("0,0", "O,0"), "line 2", None),
        (CLEAN.replace("0,0", "n/a,n/a"), "line 2", None),
        (CLEAN.replace("310", "#DIV/0!"), "line 3", None),
        (CLEAN.replace("310", "#N/A"), "line 3", None),
        ("delay_ns,power_db,doppler_mhz\n0,0,3", "doppler_unit", None),
        *(
            (MICRO.replace("µs", unit), "delay_unit", {"delay_unit": "us"})
            for unit in ("µ s", "$\\mu$s", "?s", "micro seconds", "1e-6 s", "T_s", "x1000 ns")
        ),
        (CLEAN.replace("power_db", "Power loss (dB)"), "loss", None),
        (CLEAN.replace("power_db", "Power (-dB)"), "loss", None),
        (CLEAN.replace("power_db", "AveragePathGains"), "no power column", {"power_unit": "dB"}),
        ("delay_ns,power_db,Doppler (Hz),Doppler spectrum\n0,0,70,Jakes", "width", None),
        (CLEAN + "# delay_us,power_db\n5,0", "second table", None),
        ("delay_ns\tpower_db\n0\t0\n1.090\t-10", "decimal", None),
        ("delay_us,power_db,note\n0,0\n0,31,-1", "line 3", None),
        ("tap,delay_ns,power_db\n1,0,0\nMean,340,-3.3", "summary", None),
        (CLEAN + CLEAN, "line 5", None),
        (CLEAN.replace("power_db", "power_linear"), "decibels", None),
        (CLEAN.replace("delay_ns", "delay_samples"), "delay_unit", None),
        ("delay_ns,power_db\n", "no table", None),
        ("", "empty", None),
        (b"\xd0\xcf\x11\xe0 old workbook", "binary format", None),
    ],
)
def test_ambiguity_is_named_and_an_option_settles_it(read, text, cause, options):
    with pytest.raises(ValueError, match=cause):
        read(text)
    if options:
        assert_same(read(text, **options), TAPS)


def test_doppler_comes_from_exactly_one_place(read):
    with pytest.raises(ValueError, match="give max_doppler"):
        read(CLEAN, max_doppler=None)
    with pytest.raises(ValueError, match="has a Doppler column"):
        read("delay_ns,power_db,doppler_hz\n0,0,3")
    with pytest.raises(ValueError, match="states another"):
        read(CLEAN, delay_unit="us")


def test_a_missing_file_is_both_kinds_of_error(tmp_path):
    for kind in (ValueError, FileNotFoundError):
        with pytest.raises(kind, match="does not exist"):
            Channel.read(tmp_path / "none.csv")


def test_workbooks(read):
    rows = [
        ["Site 4"],
        [],
        [None, "Delay (ns)", "Power (dB)"],
        [None, 0, 0],
        [None, "310", "-1,5"],
        [],
        [None, 1090, -10],
    ]
    assert_same(read(workbook(notes=[["hello"]], taps=rows), "taps.xlsx"), TAPS)
    with pytest.raises(ValueError, match="line 8"):
        read(workbook(taps=[*rows, [None, "=B7*2", "=C7-3"]]), "taps.xlsx")
    with pytest.raises(ValueError, match="--sheet"):
        read(workbook(a=rows, b=rows), "taps.xlsx")
    assert_same(read(workbook(a=rows[:4], b=rows), "taps.xlsx", sheet="b"), TAPS)


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_array_files(read, suffix):
    name = f"taps.{suffix}"
    assert_same(read(arrays(suffix, delay_ns=DELAYS, powers_db=POWERS, site=3), name), TAPS)
    grid = np.diag(10 ** (np.array(POWERS) / 10))[:, [1, 0, 2]]
    grid = np.c_[grid, np.zeros(3)]
    for power in (grid, grid.T):
        content = arrays(suffix, delay_ns=DELAYS, doppler_hz=[-20, 5, 40, 60], power_linear=power)
        assert_same(read(content, name, max_doppler=None), PATHS)
    with pytest.raises(ValueError, match="differ in length"):
        read(arrays(suffix, delay_ns=DELAYS, power_db=[0]), name)


def test_structs_and_records(read):
    assert_same(read(arrays("mat", pdp={"delay_ns": DELAYS, "power_db": POWERS}), "taps.mat"), TAPS)
    records = np.rec.fromarrays([DELAYS, POWERS], names="delay_ns,power_db")
    assert_same(read(arrays("npz", table=records), "taps.npz"), TAPS)
    with pytest.raises(ValueError, match="plain arrays"):
        read(arrays("npz", delay_ns=np.array([{}], object)), "taps.npz")


PIECES = [
    *"0123456789,;.\t\n \"'#-e|",
    "delay_ns",
    "power_db",
    "doppler_hz",
    "power (linear)",
    "nan",
    "inf",
    "1e999",
    "\u2212",
    "µs",
    "²",
    "٣",
    "\r",
    "\x00",
]


def assert_channel_or_refusal(read, content, name):
    with contextlib.suppress(ValueError):
        assert np.isfinite(read(content, name).rms_delay_spread)


@settings(max_examples=600)
@given(
    st.sampled_from(["", "delay_ns,power_db\n", "delay_s;power linear\n"]),
    st.lists(st.sampled_from(PIECES), max_size=40),
)
@example("delay_s;power linear\n", ["1e308;1e308\n1e308;1e308"])
def test_any_text_gives_a_channel_or_a_refusal(read, header, pieces):
    assert_channel_or_refusal(read, header + "".join(pieces), "fuzz.csv")


SAMPLES = {
    "csv": MICRO.encode("utf-16"),
    "npz": arrays("npz", delay_ns=DELAYS, power_db=POWERS),
    "mat": b"MATLAB 5.0 MAT-file".ljust(116)
    + arrays("mat", delay_ns=DELAYS, power_db=POWERS)[116:],
    "xlsx": workbook(taps=[["delay_ns", "power_db"], [0, 0]]),
}


@settings(max_examples=600)
@given(st.sampled_from(list(SAMPLES)), st.floats(0, 1), st.binary(max_size=4), st.booleans())
def test_any_damage_gives_a_channel_or_a_refusal(read, suffix, place, junk, truncate):
    content = SAMPLES[suffix]
    cut = int(place * len(content))
    damaged = content[:cut] + junk + (b"" if truncate else content[cut + len(junk) :])
    assert_channel_or_refusal(read, damaged, f"fuzz.{suffix}")
