"""Checks a command's output files before any work is done."""

from argparse import Namespace
from pathlib import Path

from .._files.access import check_writable
from .._files.figures import check_plot_path
from .._files.tap_formats import WRITERS

_INPUTS = ("design", "tx", "rx", "rx_filter", "fixed_tx", "fixed_rx")


def check_outputs(options: Namespace, *, saves_design: bool = False) -> None:
    """No output may replace an input or another output. A design may replace its --start."""
    given = vars(options)
    names = [*(given.get("channel") or []), *(given.get(name) for name in _INPUTS)]
    taken = {Path(name).resolve() for name in names if name}
    for name in filter(None, (given.get("output"), given.get("plot"))):
        if check_writable(name).resolve() in taken:
            raise ValueError(f"{name} is an input or another output too; choose a new name")
        taken.add(Path(name).resolve())
    if given.get("plot"):
        check_plot_path(options.plot)
    if saves_design and options.output and Path(options.output).suffix.lower()[1:] in WRITERS:
        raise ValueError(
            f"-o saves a design as .npz, not as {options.output}; save one, then run "
            f"wssus export DESIGN.npz {options.output}"
        )
