"""Chooses among the links of one file, which are never merged unasked."""

from collections.abc import Iterable, Sequence

from .headers import Hints, option


def chosen_links(
    labels: Sequence[str], hints: Hints, what: str, *, pools: bool = True
) -> list[int]:
    """Indices into ``labels``. ``what`` tells the links apart, and ``pools`` allows "all"."""
    asked = None if hints.link is None else str(hints.link).replace(" ", "").lower()
    known = [label.replace(" ", "").lower() for label in labels]
    if asked in known:
        return [known.index(asked)]
    if (asked is None and len(labels) == 1) or (asked == "all" and pools):
        return list(range(len(labels)))
    shown = [*labels[:3], "…", labels[-1]] if len(labels) > 6 else labels
    cause = f"there are {len(labels)} links, {what}" if asked is None else f"link is {hints.link!r}"
    raise ValueError(
        f"{cause}; set {option('link')} to one of {' / '.join(shown)}"
        + (", or to 'all' to pool their paths" if pools else "")
    )


def numbered(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def marked_rows(
    headers: Sequence[str], marks: Iterable[Sequence[object]], hints: Hints
) -> list[int]:
    """The rows of the chosen link, where columns such as rx_id mark each row.

    An empty mark repeats the one above, as under a spreadsheet's merged cell.
    """
    rows: dict[str, list[int]] = {}
    current = [""] * len(headers)
    for index, row in enumerate(marks):
        cells = (f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in row)
        current = [cell or above for cell, above in zip(cells, current, strict=True)]
        rows.setdefault(",".join(current) or "1", []).append(index)
    groups = list(rows.values())
    chosen = chosen_links(list(rows), hints, f"told apart by {', '.join(map(repr, headers))}")
    return sorted(index for link in chosen for index in groups[link])
