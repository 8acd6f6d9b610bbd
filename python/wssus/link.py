"""The parts of a link: constellations, modem, channel realizations and equalizers."""

from ._base.pickling import publish as _publish
from ._link.constellations import bits_to_symbols, symbols_to_bits
from ._link.equalizers import BandedEqualizer, equalize
from ._link.modem import demodulate, modulate
from ._link.realizations import Realization, realize
from ._link.replay import Replay, replay
from ._link.streams import Demodulator, Modulator

__all__ = [
    "BandedEqualizer",
    "Demodulator",
    "Modulator",
    "Realization",
    "Replay",
    "bits_to_symbols",
    "demodulate",
    "equalize",
    "modulate",
    "realize",
    "replay",
    "symbols_to_bits",
]

_publish(__name__, __all__)
