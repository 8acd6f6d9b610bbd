"""Links built from an export and the formula that it states, with nothing of wssus."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat

import wssus
from cases import small
from wssus import link

BAND = {"active": [-5, -4, -3, -1, 1, 2, 4], "delays": "nearest"}
ECHOES = wssus.Channel.from_paths([2, 5], [0.004, 0.001], [0, -3])
LINKS = {
    "qam": (lambda: small(ECHOES, shear=0.25), {"rx_length": 47}),
    "sheared band": (lambda: small(shear=1 / 3, **BAND), {}),
    "oqam": (lambda: small(scheme="oqam"), {}),
    "oqam band": (lambda: small(scheme="oqam", **BAND), {}),
    "cyclic": (lambda: wssus.paper.scenarios()[6], {"method": "iota"}),
    "window": (lambda: small(prefixes=[7, 4, 4], **BAND), {"fixed_tx": "cp-ofdm", "rx_length": 24}),
    "two windows": (
        lambda: small(prefixes=[5, 4], pulse_length=24, snr_db=10, **BAND),
        {"method": "wola"},
    ),
}


class Stated:
    """Each step asks for the words of the formula that it carries out."""

    def __init__(self, file):
        vars(self).update(loadmat(file, squeeze_me=True))
        self.tx, self.rx = self.tx * self.tx_scale, self.rx * self.rx_scale
        self.size, self.step = int(self.subcarriers), int(self.step)
        self.says("Its FFT bin m is active[k] mod M")
        self.m = self.active.astype(int) % self.size
        self.time = np.arange(len(self.test_samples)) - int(self.tx_lead)

    def says(self, words):
        assert words in self.convention

    def at(self, taps, index):
        if self.cyclic:
            self.says("indices wrap modulo tx_length")
            return taps[index % len(self.tx)]
        return np.where((index >= 0) & (index < len(taps)), taps[index % len(taps)], 0)

    def shift(self, n):
        self.says("f[n] = n*shear")
        wraps = "n*shear - floor(n*shear + 0.001)" in self.convention
        return n * self.shear - wraps * np.floor(n * self.shear + 0.001)

    def phase(self, n):
        if "p[n][k] = 1" in self.convention:
            return np.ones(len(self.m))
        self.says("p[n][k] = i^(n + m) * exp(-i*2*pi*m*center/M)")
        return 1j ** (n + self.m) * np.exp(-2j * np.pi * self.m * self.center / self.size)

    def frame(self, n):
        self.says("T[0] = 0 and B[n] = T[n] + P[n] and T[n + 1] = B[n] + M")
        prefixes = np.resize(self.prefixes, n + 1).astype(int)
        begin = prefixes[:-1].sum() + n * self.size
        return begin, begin + prefixes[-1]

    def carriers(self, n):
        self.says("exp(i*2*pi*(m + f[n])*t/M)")
        return np.exp(2j * np.pi * np.outer(self.m + self.shift(n), self.time) / self.size)

    def sent(self, n, row):
        if not self.ofdm:
            self.says("x[n][k] * p[n][k] * tx[t - n*step] * c[n][k][t]")
            pulse = self.at(self.tx, self.time - n * self.step)
            return (row * self.phase(n)) @ self.carriers(n) * pulse
        self.says("P[n] + M - step more copies of its tap floor(tx_length/2)")
        self.says("x[n][k] * g[n][t - T[n] + tx_lead] * exp(i*2*pi*m*(t - B[n])/M)")
        begin, body = self.frame(n)
        copies = np.ones(len(self.tx), int)
        copies[len(self.tx) // 2] += body - begin + self.size - self.step
        pulse = self.at(np.repeat(self.tx, copies), self.time - begin + int(self.tx_lead))
        return row @ np.exp(2j * np.pi * np.outer(self.m, self.time - body) / self.size) * pulse

    def filtered(self, n, signal):
        self.says("r[t] * conj(c[n][k][t]) * rx[n*step + rx_delay - t]")
        taps = self.at(self.rx, n * self.step + int(self.rx_delay) - self.time)
        return self.phase(n).conj() * (self.carriers(n).conj() @ (signal * taps))

    def folded(self, n, signal):
        self.says("w[j] = rx[rx_length - 1 - j]")
        offsets = int(self.window_start) + np.arange(len(self.rx))
        if self.ofdm:
            self.says("W = B[n] + window_start")
            self.says("add r[W + j] * w[j] into z[(window_start + j) mod M]")
            times, places, turn, phase = self.frame(n)[1] + offsets, offsets, 1, 1
        else:
            self.says("W = n*step + window_start")
            self.says("r[W + j] * w[j] * exp(-i*2*pi*f[n]*(W + j)/M) into z[(W + j) mod M]")
            times = places = n * self.step + offsets
            turn, phase = np.exp(-2j * np.pi * self.shift(n) * times / self.size), self.phase(n)
        z = np.zeros(self.size, complex)
        windowed = self.at(signal, times - self.time[0]) * self.rx[::-1] * turn
        np.add.at(z, places % self.size, windowed)
        return np.conj(phase) * np.fft.fft(z)[self.m]


@pytest.mark.parametrize("bits", [None, 6])
@pytest.mark.parametrize("name", LINKS)
def test_the_stated_formula_is_the_modem(tmp_path, name, bits):
    make, options = LINKS[name]
    design = wssus.design(make(), **options)
    done = wssus.export(design, tmp_path / "taps.mat", bits=bits, test_vectors=True)
    stated = Stated(*done.files)
    assert stated.ofdm == ("window" in name)
    symbols = np.atleast_2d(stated.test_symbols)

    sent = sum(stated.sent(n, row) for n, row in enumerate(symbols))
    assert_allclose(sent, stated.test_samples, atol=1e-10)
    for receive in [stated.folded] if stated.ofdm else [stated.folded, stated.filtered]:
        received = [receive(n, sent) for n in range(len(symbols))]
        assert_allclose(received, np.atleast_2d(stated.test_received), atol=1e-10)

    framing = {"framing": "ofdm", "start": stated.time[0]} if stated.ofdm else {}
    ours = link.modulate(design.scenario, done.pulses, symbols, **framing)
    assert_allclose(sent, ours * np.linalg.norm(stated.tx), atol=1e-10)


def test_oqam_from_an_export_is_clean_back_to_back(tmp_path):
    still = wssus.Channel.from_taps([0], [0], max_doppler=0)
    design = wssus.design(small(still, scheme="oqam"), "phydyas")
    stated = Stated(*wssus.export(design, tmp_path / "taps.mat", test_vectors=True).files)
    sent = sum(stated.sent(n, row) for n, row in enumerate(stated.test_symbols))
    received = np.real([stated.folded(n, sent) for n in range(len(stated.test_symbols))])
    assert_allclose(received, stated.test_symbols, atol=0.005)


def test_a_pair_that_needs_even_spacing_is_exported_so(tmp_path):
    design = wssus.design(small(prefixes=[9, 4, 4]), "iota")
    with pytest.warns(UserWarning, match="evenly spaced"):
        (file,) = wssus.export(design, tmp_path / "taps.mat").files
    assert loadmat(file)["ofdm"] == 0
    with pytest.raises(ValueError, match="even"):
        wssus.export(design, tmp_path / "taps.mat", framing="ofdm")
