import csv
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal
from scipy.io import loadmat

import wssus
from cases import small
from wssus import link

HOSTILE = '=cmd|"x",@SUM(1);\n*/ #error ??/ \\ $µ\n'


@pytest.fixture(scope="module", params=["real", "complex"])
def design(request):
    channel = wssus.Channel.from_paths([2, 5], [0.004, 0.001], [0, -3])
    return wssus.design(small(channel if request.param == "complex" else None), rx_length=47)


def joined(parts, side):
    return parts[side] if side in parts else parts[f"{side}_re"] + 1j * parts[f"{side}_im"]


def comment_facts(text):
    return {
        key: float(value) for key, value in re.findall(r"^[#;] (\w+) = ([-+.\de]+)$", text, re.M)
    }


def read_mat(files):
    variables = loadmat(files[0], squeeze_me=True)
    return variables["tx"], variables["rx"], variables


def read_csv(files):
    table = np.genfromtxt(files[0], delimiter=",", names=True)
    parts, facts = (
        {name: table[name] for name in table.dtype.names},
        comment_facts(files[0].read_text()),
    )
    return *(joined(parts, side)[: int(facts[f"{side}_length"])] for side in ("tx", "rx")), facts


def read_raw(files):
    dtype = "<f4" if files[0].suffix == ".f32" else "<c8"
    return (
        np.fromfile(files[0], dtype),
        np.fromfile(files[1], dtype),
        json.loads(files[2].read_text()),
    )


def read_coe(files):
    parts = {}
    for file in files:
        body = "".join(line for line in file.read_text().splitlines() if not line.startswith(";"))
        (values,) = re.fullmatch(r"radix=10;coefdata=([-\d,]+);", body).groups()
        parts[file.stem.removeprefix("taps_")] = np.array(values.split(","), int)
    if "tx_re" in parts:
        for side in ("tx", "rx"):
            in_turn = parts.pop(side)
            assert np.array_equal(in_turn[::2] + 1j * in_turn[1::2], joined(parts, side))
    return joined(parts, "tx"), joined(parts, "rx"), comment_facts(files[0].read_text())


def read_header(files):
    """By compiling it, and running a program that prints it."""
    names = re.findall(r"static const \w+ (\w+?)_((?:tx|rx)(?:_re|_im)?)\[", files[0].read_text())
    macro = names[0][0].upper()
    lines = [
        f'printf("%.17g\\n", (double){macro}_{key});'
        for key in ("RX_DELAY", "TX_SCALE", "RX_SCALE")
    ]
    for prefix, part in names:
        count = f"{macro}_{part[:2].upper()}_LENGTH"
        lines.append(
            f"for (int i = 0; i < {count}; ++i) "
            f'{{ printf("%.17g ", (double){prefix}_{part}[i]); }} puts("");'
        )
    source, program = files[0].with_name("main.c"), files[0].with_name("main")
    body = "\n".join([*lines, f"fputs({macro}_NAME, stdout);"])
    source.write_text(
        f'#include <stdio.h>\n#include "taps.h"\n#include "taps.h"\nint main(void) {{\n{body}\n}}\n'
    )
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run([shutil.which("cc") or "gcc", *flags, source, "-o", program], check=True)
    *printed, name = subprocess.check_output([program]).decode().split("\n", 3 + len(names))
    parts = {
        part: np.array(line.split(), float)
        for (_, part), line in zip(names, printed[3:], strict=True)
    }
    facts = dict(zip(("rx_delay", "tx_scale", "rx_scale"), map(float, printed), strict=False))
    return joined(parts, "tx"), joined(parts, "rx"), facts | {"name": name}


READERS = {
    "mat": read_mat,
    "csv": read_csv,
    "c64": read_raw,
    "f32": read_raw,
    "coe": read_coe,
    "h": read_header,
}


@pytest.mark.parametrize("bits", [None, 12, 32])
@pytest.mark.parametrize("suffix", READERS)
def test_exported_taps_filter_like_the_modem(tmp_path, random, design, suffix, bits):
    if suffix == "f32" and np.iscomplexobj(design.pulses.tx):
        with pytest.raises(ValueError, match="c64"):
            wssus.export(design, tmp_path / "taps.f32", bits=bits)
        assert not list(tmp_path.iterdir())
        return
    done = wssus.export(design, tmp_path / f"taps.{suffix}", bits=bits, name=HOSTILE)
    tx, rx, facts = READERS[suffix](done.files)
    tx, rx = tx * facts["tx_scale"], rx * facts["rx_scale"]
    assert facts.get("name", HOSTILE) == HOSTILE

    symbols = random.normal(size=(6, 32)).view(complex)
    time = np.arange(5 * 20 + len(tx))
    carriers = np.exp(2j * np.pi * np.outer(np.arange(16), time) / 16)
    sent = sum(signal.upfirdn(tx, symbols[:, m], up=20) * carriers[m] for m in range(16))
    read_at = int(facts["rx_delay"]) + 20 * np.arange(6)
    received = np.array(
        [signal.convolve(sent * carrier.conj(), rx)[read_at] for carrier in carriers]
    ).T

    # The modem scales rounded taps back to unit norm, and raw files hold single precision.
    scale = np.linalg.norm(tx) * np.linalg.norm(rx)
    expected = link.demodulate(
        small(), done.pulses, link.modulate(small(), done.pulses, symbols), 6
    )
    assert scale == pytest.approx(1, abs=1e-3)
    assert_allclose(
        received / scale, expected, atol=2e-6 if suffix in ("f32", "c64", "h") else 1e-12
    )
    assert_allclose(done.pulses.rx, design.pulses.rx, atol=2e-4)


def test_the_cost_of_rounding_falls_with_the_word_length(tmp_path, design):
    exports = [wssus.export(design, tmp_path / "taps.coe", bits=bits) for bits in (4, 8, 16)]
    assert exports[0].loss_db > 0.5 > exports[1].loss_db > 1e-4 > abs(exports[2].loss_db)
    tx, rx, facts = read_coe(exports[2].files)
    assert max(np.abs(tx.real).max(), np.abs(tx.imag).max()) == 2**15 - 1
    pair = wssus.PulsePair(tx, rx[::-1].conj(), facts["rx_delay"] - len(rx) + 1)
    assert wssus.evaluate(design.scenario, pair).sinr_db == pytest.approx(
        exports[2].score.sinr_db, abs=1e-10
    )


def test_a_name_never_starts_a_spreadsheet_cell(tmp_path, small_design):
    (file,) = wssus.export(small_design, tmp_path / "taps.csv", name=HOSTILE).files
    lines = file.read_text().splitlines()
    for delimiter in ",;\t":
        cells = [cell for row in csv.reader(lines, delimiter=delimiter) for cell in row]
        assert not any(cell.lstrip().startswith(("=", "@", "+")) for cell in cells)
    assert sum("cmd" in line for line in lines) == 1


def test_an_unknown_suffix_lists_the_formats(tmp_path, small_design):
    with pytest.raises(ValueError, match="mat, csv, f32, c64, h, coe"):
        wssus.export(small_design, tmp_path / "taps.txt")


def test_two_headers_never_hide_each_other(tmp_path, small_design):
    def compiled(*names):
        for file, name, bits in zip("ab", names, (8, 16), strict=True):
            wssus.export(small_design, tmp_path / f"{file}.h", name=name, bits=bits)
        (tmp_path / "both.c").write_text('#include "a.h"\n#include "b.h"\n#include "a.h"\n')
        compiler = [shutil.which("cc") or "gcc", "-fsyntax-only", tmp_path / "both.c"]
        return subprocess.run(compiler, capture_output=True, text=True, check=False)

    assert "export each with its own name" in compiled("wssus", "wssus").stderr
    assert compiled("coarse", "fine").returncode == 0


@pytest.mark.parametrize("suffix", ["csv", "c64", "h", "coe"])
def test_every_format_has_the_same_test_vectors(tmp_path, design, suffix):
    options = {"bits": 12, "test_vectors": True}
    expected = loadmat(*wssus.export(design, tmp_path / "a.mat", **options).files)
    files = wssus.export(design, tmp_path / f"b.{suffix}", **options).files
    for name, file in zip(("symbols", "samples", "received"), files[-3:], strict=True):
        assert file.stem == f"b_test_{name}"
        if suffix == "c64":
            values = np.fromfile(file, "<c8")
        else:
            values = np.loadtxt(file, delimiter=",", skiprows=1) @ [1, 1j]
        assert_allclose(values, expected[f"test_{name}"].ravel(), atol=1e-6)


def test_text_formats_state_the_band_and_the_frame(tmp_path):
    scenario = small(active=[3, -4, -3, -2, 1, 2], delays="nearest", prefixes=[6, 4, 4])
    design = wssus.design(scenario, "cp-ofdm")
    texts = {
        suffix: wssus.export(design, tmp_path / f"taps.{suffix}").files[-1].read_text()
        for suffix in ("csv", "coe", "h", "f32")
    }
    for suffix in ("csv", "coe"):
        assert " active = 3 -4:-2 1:2\n" in texts[suffix]
        assert " prefixes = 6 4 4\n" in texts[suffix]
    assert "wssus_active[6] = {\n    3, -4, -3, -2, 1, 2\n" in texts["h"]
    assert json.loads(texts["f32"])["prefixes"] == [6, 4, 4]
    assert all("z[(window_start + j) mod M]" in text for text in texts.values())
