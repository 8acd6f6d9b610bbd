"""The bytes of each export format. A writer returns its files by what they add to the stem."""

import io
import json
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._base.arrays import Samples

Files = dict[str, bytes]

CONVENTION = (
    "tx and rx are FIR filters, first tap first. rx is already reversed and conjugated.",
    "Symbol n enters tx at sample n*step and leaves rx at sample n*step + rx_delay.",
    "A tap times its scale is the unit-norm filter.",
)


@dataclass(frozen=True)
class Taps:
    """Filters as they are written: whole numbers if ``bits`` is set."""

    name: str
    filters: dict[str, Samples]  # "tx" and "rx"
    bits: int | None
    facts: dict[str, float]

    @property
    def complex(self) -> bool:
        return any(taps.dtype.kind == "c" for taps in self.filters.values())

    def parts(self) -> dict[str, Samples]:
        """Real vectors: tx and rx, or tx_re, tx_im, rx_re and rx_im."""
        if not self.complex:
            return self.filters
        return {
            f"{side}_{part}": values
            for side, taps in self.filters.items()
            for part, values in (("re", taps.real), ("im", taps.imag))
        }

    def numerals(self, values: Samples) -> list[str]:
        return [str(int(value)) if self.bits else repr(value) for value in values.tolist()]

    def comments(self, mark: str) -> str:
        # Escapes keep the name on its line, and in one cell of a spreadsheet.
        name = re.sub(
            r"[^\w .:+-]",
            lambda m: ascii(m[0])[1:-1] if ord(m[0]) > 127 else f"\\x{ord(m[0]):02x}",
            self.name,
            flags=re.A,
        )
        facts = [f"{key} = {value!r}" for key, value in self.facts.items()]
        notes = [line.replace(",", "") for line in CONVENTION]
        return "".join(f"{mark} {line}\n" for line in [f"name = {name}", *facts, *notes])


def _mat(taps: Taps) -> Files:
    from scipy.io import savemat

    content = io.BytesIO()
    facts: dict[str, Any] = {key: float(value) for key, value in taps.facts.items()}
    variables = {**taps.filters, **facts, "name": taps.name, "convention": " ".join(CONVENTION)}
    savemat(content, variables, oned_as="column")  # type: ignore[arg-type]  # takes streams too
    return {"": content.getvalue()}


def _csv(taps: Taps) -> Files:
    """The header comes first, for readers that take the first line as the names."""
    columns = {name: taps.numerals(values) for name, values in taps.parts().items()}
    length = max(map(len, columns.values()))
    padded = [column + ["0"] * (length - len(column)) for column in columns.values()]
    rows = "".join(",".join(row) + "\n" for row in zip(*padded, strict=True))
    return {"": (",".join(columns) + "\n" + taps.comments("#") + rows).encode()}


def _raw(dtype: str) -> Callable[[Taps], Files]:
    def write(taps: Taps) -> Files:
        if taps.complex and dtype == "<f4":
            raise ValueError("the pulses are complex, which f32 cannot hold; use the format c64")
        files = {
            f"_{side}": (values * taps.facts[f"{side}_scale"]).astype(dtype).tobytes()
            for side, values in taps.filters.items()
        }
        facts = taps.facts | {"tx_scale": 1.0, "rx_scale": 1.0}
        details = {"name": taps.name, **facts, "convention": " ".join(CONVENTION)}
        return files | {"_taps.json": json.dumps(details, indent=2).encode()}

    return write


def _header(taps: Taps) -> Files:
    prefix = re.sub(r"[^A-Za-z0-9]+", "_", taps.name).strip("_")[:40].lower()
    prefix = prefix if prefix[:1].isalpha() else f"wssus_{prefix}".rstrip("_")
    macro = prefix.upper()
    literal = "".join(
        chr(byte) if re.fullmatch(rb"[\w .:+-]", bytes([byte])) else f"\\{byte:03o}"
        for byte in taps.name.encode(errors="replace")
    )
    kind = f"int{max(8, 1 << (taps.bits - 1).bit_length())}_t" if taps.bits else "float"
    lines = ["/*", *(f" * {line}" for line in CONVENTION), " */"]
    lines += [f"#ifndef {macro}_TAPS_H", f"#define {macro}_TAPS_H", "", "#include <stdint.h>", ""]
    lines.append(f'#define {macro}_NAME "{literal}"')
    lines += [f"#define {macro}_{key.upper()} ({value!r})" for key, value in taps.facts.items()]
    for name, values in taps.parts().items():
        numerals = (
            taps.numerals(values)
            if taps.bits
            else [f"{v:.9e}f" for v in values.astype("f4").tolist()]
        )
        body = textwrap.wrap(", ".join(numerals), 96, break_on_hyphens=False)
        lines += ["", f"static const {kind} {prefix}_{name}[{len(values)}] = {{"]
        lines += [*(f"    {line}" for line in body), "};"]
    return {"": "\n".join([*lines, "", "#endif", ""]).encode()}


def _coe(taps: Taps) -> Files:
    def content(values: Samples) -> bytes:
        data = ",\n".join(taps.numerals(values))
        return f"{taps.comments(';')}radix=10;\ncoefdata=\n{data};\n".encode()

    return {f"_{name}": content(values) for name, values in taps.parts().items()}


WRITERS: dict[str, Callable[[Taps], Files]] = {
    "mat": _mat,
    "csv": _csv,
    "f32": _raw("<f4"),
    "c64": _raw("<c8"),
    "h": _header,
    "coe": _coe,
}
SINGLE_PRECISION = ("f32", "c64", "h")
