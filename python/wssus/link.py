"""The parts of a link: constellations, modem, channel realizations and one-tap equalizers."""

from ._link.constellations import bits_to_symbols, symbols_to_bits
from ._link.modem import demodulate, equalize, modulate
from ._link.realizations import Realization, realize

__all__ = [
    "Realization",
    "bits_to_symbols",
    "demodulate",
    "equalize",
    "modulate",
    "realize",
    "symbols_to_bits",
]
