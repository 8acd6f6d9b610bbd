"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import re
from typing import NamedTuple

from .headers import is_unit, option
from .numerals import is_numeral

DELIMITERS = ("\t", ";", "|", ",", " ")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A spreadsheet's error value, such as #DIV/0!, is a bad cell and no comment.
COMMENT = re.compile(r"\s*(?!#(?:DIV/0|N/A|NV\b|[A-ZÄÖÜ]+[!?]|#{2,}[,;\t]))(?:#+|%+|//+|!)")
LABEL = re.compile(r"\s*#\d+(?:[\s,;|]|$)")  # such as #2, which may number a row
_OPENING = re.compile(r'(?:^|[,;\t|]) ?"(?:[^"]|"")*+$')
_CLOSING = re.compile(r'(?:[^"]|"")*+"(?= *(?:[,;\t|]|$))')
_REMARK = re.compile(r"(?<=[\d\s])(?:#|//)")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a\x00"))


class Line(NamedTuple):
    number: int
    text: str
    comment: bool


def decode(content: bytes, encoding: str | None) -> str:
    if encoding is None:
        encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and 4 * head.count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding is not None:
            raise ValueError(
                f"it is not {encoding} text; name its encoding with {option('encoding')}"
            ) from None
    # Of the characters that matter, only µ and the dashes lie outside ASCII, and Windows code
    # pages agree on them. Where another encoding does not, a unit or number fails to read.
    return "".join(map(_decode_line, content.splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeError:
        return line.decode("cp1252", "replace")


def lines(text: str) -> list[Line]:
    """The lines that hold anything. A quoted cell may span several."""
    found = []
    physical = re.split(r"\r\n|\r|\n", text.translate(_INVISIBLE))
    index = 0
    while index < len(physical):
        number, line = index + 1, physical[index]
        index += 1
        mark = COMMENT.match(line)
        parts = [line]
        rest = line if not mark or LABEL.match(line) else ""
        while rest.count('"') % 2 and _OPENING.search(rest):
            # Only a quote that ends a cell closes it; a stray one must not swallow rows.
            quoted = (
                i for i in range(index, len(physical)) if '"' in physical[i].replace('""', "")
            )
            end = next(quoted, None)
            if end is None or not (closing := _CLOSING.match(physical[end])):
                break
            parts += physical[index : end + 1]
            rest, index = physical[end][closing.end() :], end + 1
        line = " ".join(parts)
        if re.search(r"[^\s,;|:+=\"'`#%-]", line):
            found.append(Line(number, line, bool(mark)))
    return found


def cells(line: Line, delimiter: str) -> list[str]:
    text = line.text
    last_cell = 1 + max(map(text.rfind, '",;\t'))
    if not line.comment and (remark := _REMARK.search(text, last_cell)):
        text = text[: remark.start()].rstrip()
    if delimiter == " ":
        text = text.replace("\t", " ").replace("\xa0", " ").strip()
    try:
        row = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        row = [text]
    found: list[str] = []
    for cell in row:
        if delimiter == " " and found and is_unit(cell) and is_numeral(found[-1]):
            found[-1] += f" {cell}"
        else:
            found.append(cell.strip().strip("'"))
    return found


def header_readings(line: Line, delimiter: str) -> list[list[str]]:
    """The ways to split a header line. One in a comment need not use the data's delimiter."""
    readings = [cells(line, delimiter)]
    if line.comment:
        # A bare "#" may be the header of a column of numbers, so the first reading stays.
        text = re.sub(r"(?i)^\s*(?:columns?|fields?)\s*:", "", COMMENT.sub("", line.text, count=1))
        line = line._replace(text=text.strip())
        others = [cells(line, other) for other in DELIMITERS[:-1] if other in line.text]
        readings = [cells(line, delimiter), *others, *readings]
    if delimiter == " " or line.comment:
        joined: list[str] = []
        for word in cells(line, " "):
            if joined and (word[:1] in "([/" or word == "in" or is_unit(word.strip("()[]"))):
                joined[-1] += f" {word}"
            else:
                joined.append(word)
        readings += [joined, re.split(r"\s{2,}|\t", line.text.strip())]
    return readings
