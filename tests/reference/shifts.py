"""Time-frequency shifts as matrices, and the sums over them that define every quantity."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh


def shift(delay, frequency, rows, columns, offset=0, cyclic=False):
    """S_(delay, frequency), from samples [0, columns) to [offset, offset + rows)."""
    time = np.arange(rows) + offset
    distance = time[:, None] - delay - np.arange(columns)
    hit = distance % columns == 0 if cyclic else distance == 0
    return np.exp(2j * np.pi * frequency * time)[:, None] * hit


def shifted(pulse, delay, frequency, rows, offset=0, cyclic=False):
    time = np.arange(rows) + offset
    source = (time - delay) % len(pulse) if cyclic else time - delay
    inside = (source >= 0) & (source < len(pulse))
    return np.exp(2j * np.pi * frequency * time) * np.where(inside, pulse[source % len(pulse)], 0)


@dataclass
class Literal:
    """A link in samples. ``paths`` are (delay, Doppler, power) with powers that sum to one."""

    paths: list
    step: int
    subcarriers: int
    shear: float = 0.0
    cyclic: bool = False
    slots: list | None = None  # (symbol, subcarrier), counted from the scored one

    def lattice(self, tx_length, rx_length, offset):
        if self.slots is not None:
            return self.slots
        farthest = tx_length + rx_length + abs(offset) + max(abs(p[0]) for p in self.paths)
        reach = farthest // self.step + 1
        symbols = range(tx_length // self.step) if self.cyclic else range(-reach, reach + 1)
        return [(n, m) for n in symbols for m in range(self.subcarriers)]

    def _arrival(self, slot, path):
        """S_path S_slot as (phase, delay, frequency)."""
        frequency = (slot[1] + slot[0] * self.shear) / self.subcarriers
        phase = np.sqrt(path[2]) * np.exp(-2j * np.pi * frequency * path[0])
        return phase, slot[0] * self.step + path[0], frequency + path[1]

    def amplitudes(self, tx, rx, offset, slot):
        """√power · ⟨rx, S_path S_slot tx⟩ for each path."""
        return np.array(
            [
                phase * np.vdot(rx, shifted(tx, delay, frequency, len(rx), offset, self.cyclic))
                for phase, delay, frequency in (self._arrival(slot, path) for path in self.paths)
            ]
        )

    def powers(self, tx, rx, offset, center=None):
        """Gain and interference. With a center, the interference of equalized OQAM."""
        tx, rx = tx / np.linalg.norm(tx), rx / np.linalg.norm(rx)
        own = self.amplitudes(tx, rx, offset, (0, 0))
        gain, interference, squares = np.vdot(own, own).real, 0.0, 0.0
        for n, m in self.lattice(len(tx), len(rx), offset):
            if (n, m) != (0, 0):
                other = self.amplitudes(tx, rx, offset, (n, m))
                interference += np.vdot(other, other).real
                phase = 1j ** (n + m) * np.exp(-2j * np.pi * m * (center or 0) / self.subcarriers)
                squares += ((phase * np.vdot(own, other)) ** 2).real
        return gain, interference if center is None else (interference + squares / gain) / 2

    def maps(self, state, offset=0, adjoint=False, rows=None):
        """A(state) and C(state) as matrices, or their adjoints."""
        rows = rows or len(state)
        tx_length, rx_length = (rows, len(state)) if adjoint else (len(state), rows)
        wanted, unwanted = np.zeros((2, rows, rows), complex)
        for slot in self.lattice(tx_length, rx_length, offset):
            for path in self.paths:
                phase, delay, frequency = self._arrival(slot, path)
                kraus = phase * shift(delay, frequency, rx_length, tx_length, offset, self.cyclic)
                kraus = kraus.conj().T if adjoint else kraus
                target = wanted if slot == (0, 0) else unwanted
                target += kraus @ state @ kraus.conj().T
        return wanted, unwanted

    def half_step(self, other, offset, noise, adjoint=False, rows=None):
        """The best SINR and pulse for the other one; with no noise given, the best gain."""
        other = other / np.linalg.norm(other)
        wanted, unwanted = self.maps(np.outer(other, other.conj()), offset, adjoint, rows)
        rest = None if noise is None else unwanted + noise * np.eye(len(wanted))
        values, vectors = eigh(wanted, rest)
        return values[-1], vectors[:, -1] / np.linalg.norm(vectors[:, -1])

    def mean_shift(self, length, offset):
        """With Doppler phases counted from the middle of the rx window."""
        return sum(
            power
            * shift(delay, doppler, length, length, offset, self.cyclic)
            * np.exp(-2j * np.pi * doppler * (offset + length // 2))
            for delay, doppler, power in self.paths
        )

    def gain_bound(self, length):
        """The top eigenvalue of (B f)[d] = Σ p exp(i 2π ν (d − τ)) f[2τ − d]."""
        delays = [path[0] for path in self.paths]
        d = (
            np.arange(length)
            if self.cyclic
            else np.arange(min(delays) - length + 1, max(delays) + length)
        )
        tops = []
        for extra in (0, 1 / length) if self.cyclic and length % 2 == 0 else (0,):
            matrix = 0
            for delay, doppler, power in self.paths:
                distance = 2 * delay - d[:, None] - d
                hit = distance % length == 0 if self.cyclic else distance == 0
                matrix += (
                    power * np.exp(2j * np.pi * (doppler + extra) * (d - delay))[:, None] * hit
                )
            tops.append(np.linalg.eigvalsh(matrix)[-1])
        return max(tops)
