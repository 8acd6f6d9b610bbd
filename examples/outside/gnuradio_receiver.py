"""GNU Radio's own OFDM transmitter, received through an exported window. Stock blocks only.

    python3 gnuradio_receiver.py STEM

STEM.c64 was exported with test vectors, for a CP-OFDM transmitter with one prefix length, in OFDM
framing. It prints how far the flowgraph is from those vectors.
"""

import json
import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, digital, fft, gr

stem, item = sys.argv[1], gr.sizeof_gr_complex
export = json.loads(Path(f"{stem}_taps.json").read_text())
size, step, active = export["subcarriers"], export["step"], export["active"]
if export.get("prefixes") != [step - size]:
    sys.exit("export with OFDM framing and one prefix length")
symbols, expected = (
    np.fromfile(f"{stem}_test_{name}.c64", np.complex64).reshape(-1, len(active))
    for name in ("symbols", "received")
)

# Zeros before the window move its start to a multiple of the FFT size, so no roll is left.
roll = export["window_start"] % size
window = np.pad(np.fromfile(f"{stem}_rx.c64", np.complex64)[::-1], (roll, 0))
pieces = np.pad(window, (0, -len(window) % size)).reshape(-1, size)
first = step - size + export["window_start"] - roll
silence = -(-max(-first, 0) // step), len(pieces) + 1  # symbols before and after
grid = np.zeros((len(symbols), size), complex)
grid[:, active] = symbols / np.sqrt(step)

graph = gr.top_block()
prefixer = digital.ofdm_cyclic_prefixer(size, step)
source = blocks.vector_source_c(np.pad(grid, (silence, (0, 0))).ravel(), False, size)
graph.connect(source, fft.fft_vcc(size, False, []), prefixer)
fold, sink = blocks.add_vcc(size), blocks.vector_sink_c(size)
for index, piece in enumerate(pieces):
    graph.connect(
        prefixer,
        blocks.skiphead(item, silence[0] * step + first + index * size),
        blocks.keep_m_in_n(item, size, step, 0),
        blocks.stream_to_vector(item, size),
        blocks.multiply_const_vcc(piece),
        (fold, index),
    )
graph.connect(fold, fft.fft_vcc(size, True, []), sink)
graph.run()

received = np.reshape(sink.data(), (-1, size))[: len(symbols), active]
print(f"Largest error {np.abs(received - expected).max():.1e}")
