"""The one place that needs Matplotlib itself. It never opens a window."""

import io
from typing import TYPE_CHECKING

from .._base import checks
from .access import PathLike, check_writable, write_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def new_figure(width: float, height: float) -> "Figure":
    """Sizes are inches."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ImportError(
            'plots need Matplotlib; run pip install ".[plot]" in the wssus folder'
        ) from None
    return Figure(figsize=(width, height), layout="constrained")


def check_plot_path(path: PathLike) -> str:
    """The picture's format. Fails now if drawing would fail later."""
    formats = new_figure(1, 1).canvas.get_supported_filetypes()
    return checks.choice("the plot's suffix", check_writable(path).suffix[1:], formats)


def save_figure(figure: "Figure", path: PathLike) -> None:
    content = io.BytesIO()
    figure.savefig(content, format=check_plot_path(path), dpi=100)
    write_files({check_writable(path): content.getvalue()})


def text(label: str) -> str:
    """A user's label, safe from Matplotlib's math mode."""
    return label.replace("$", r"\$")
