"""The classical pulse shapes, as functions of time in samples from their middle."""

import numpy as np

from ..._base.arrays import Reals

# Bellanger's frequency samples H_1 … H_(K−1), by overlap K; H_0 is one.
PHYDYAS = {
    2: (np.sqrt(0.5),),
    3: (0.91143783, 0.41143783),
    4: (0.97195983, np.sqrt(0.5), 0.23514695),
}
# Haas and Belfiore's weights of the Hermite polynomials of degree 0, 4, …, 20.
_HERMITE = (1.412692577, -3.0145e-3, -8.8041e-6, -2.2611e-9, -4.4570e-15, 1.8633e-16)


def gaussian(time: Reals, width: float) -> Reals:
    """exp(−π t² / width), scaled so that the largest sample is one however narrow it is."""
    squares = time**2
    return np.asarray(np.exp(np.maximum(-np.pi * (squares - squares.min()) / width, -300)))


def hermite(time: Reals, subcarriers: int) -> Reals:
    scaled = np.clip(time / subcarriers, -6, 6)
    weights = np.zeros(21)
    weights[::4] = _HERMITE
    series = np.polynomial.hermite.hermval(2 * np.sqrt(np.pi) * scaled, weights)
    return np.asarray(np.exp(-2 * np.pi * scaled**2) * series)


def phydyas(subcarriers: int, overlap: int) -> Reals:
    """overlap × subcarriers − 1 taps."""
    span = overlap * subcarriers
    angle = 2 * np.pi * (np.arange(1, span) - span / 2) / span
    terms = [2 * weight * np.cos(k * angle) for k, weight in enumerate(PHYDYAS[overlap], 1)]
    return np.asarray(1 + np.sum(terms, axis=0))


def root_raised_cosine(time: Reals, period: int, rolloff: float) -> Reals:
    """Written with sinc functions, so that it has no removable singularities."""
    x = time / period
    edges = np.cos(np.pi * (x + 0.25)) * np.sinc(rolloff * x + 0.25)
    edges += np.cos(np.pi * (x - 0.25)) * np.sinc(rolloff * x - 0.25)
    return np.asarray((1 - rolloff) * np.sinc((1 - rolloff) * x) + rolloff * edges)


def periodic_root_raised_cosine(length: int, period: int, rolloff: float) -> Reals:
    """On C^length, with its middle at length // 2. Its tails are too slow to wrap in time."""
    spectrum = np.zeros(length)
    for alias in (-1, 0, 1):
        beyond = np.abs(np.fft.fftfreq(length) + alias) * period - 0.5
        ramp = beyond / rolloff if rolloff else np.sign(np.round(beyond, 12))
        spectrum += np.cos(np.pi / 2 * np.clip(ramp + 0.5, 0, 1))
    return np.roll(np.fft.ifft(spectrum).real, length // 2)


def tapered(width: int, taper: int) -> Reals:
    """A rectangle with raised-cosine edges: width + taper taps that overlap-add to one."""
    rise = np.sin(np.pi / 2 * (np.arange(taper) + 0.5) / max(taper, 1)) ** 2
    return np.concatenate([rise, np.ones(width - taper), rise[::-1]])
