"""Which baselines may still come near an optimum, and so must be scored in full."""

from collections.abc import Sequence
from dataclasses import replace

from ..._model.problem import Pair
from . import baselines, placement
from .task import Task

# On a faithful taper, scores near the optimum's move by some tenths of a decibel.
_TAPER_MARGIN = 10 ** (-0.5 / 10)
# Guards and exact delays move a smooth pulse's score by less than this on a wide allocation.
_STAND_IN_MARGIN = 10 ** (-1.5 / 10)
# From so many subcarriers up, the band's own best edge adds a tenth of a decibel to the stand-in's.
_BLUNT_SUBCARRIERS, _EDGE_MARGIN = 1024, 10 ** (-0.75 / 10)


def everyone() -> list[str]:
    return list(baselines.BASELINES)


def on_coarse_grid(
    task: Task, best: Pair, rivals: list[str], tested: Sequence[str], blur: float = 0.0
) -> list[str]:
    """The rivals, less those tested that clearly trail the optimum on this coarse grid.

    Trailing means by 0.01 dB, plus 3% of what the channel costs the optimum, plus the
    interference ``blur`` that the grid may add to a pulse with edges. Smooth pulses change less
    with the sample rate than the optimum does.
    """
    inverse = 1 / max(task.problem.sinr(best), 1e-300)
    bar = 1 / ((1.0023 + blur) * inverse + 0.03 * (inverse - task.problem.noise) + blur)
    return _reaching(task, bar, rivals, tested)


def on_band(task: Task, best: Pair) -> list[str]:
    """The baselines, less those that trail far on the idealized band or on the search's taper."""
    problem, rivals = task.problem, everyone()
    taper = problem.search_taper
    if taper is None or not taper.faithful:
        return rivals
    sinr = problem.sinr(best, exact=False)
    if problem.band and problem.band.is_wide:
        stand_in = replace(task, problem=problem.idealized())
        rivals = _reaching(stand_in, _STAND_IN_MARGIN * sinr, rivals, baselines.SMOOTH)
        if problem.subcarriers >= _BLUNT_SUBCARRIERS and _wola_trails(task, stand_in, sinr):
            rivals.remove("wola")
    return _reaching(task, _TAPER_MARGIN * sinr, rivals, rivals)


def on_burst(task: Task, best: Pair) -> list[str]:
    """The baselines, less those that trail far at the timing that suits the whole lattice."""
    problem = task.problem
    bar = _STAND_IN_MARGIN * problem.sinr(best)
    lattice = replace(task, problem=replace(problem, burst=None))
    timed = baselines.available(lattice, everyone())
    return list(dict.fromkeys(name for name, pair, _ in timed if problem.sinr(pair) >= bar))


def _wola_trails(task: Task, stand_in: Task, sinr: float) -> bool:
    """Judged by the stand-in's best edge, which saves a climb over twenty on the band."""
    variants = list(baselines.available(stand_in, ["wola"]))
    if not variants:
        return False
    _, pair, _ = max(variants, key=lambda found: found[2])
    return placement.best_timing(task.problem, pair, exact=False)[1] < _EDGE_MARGIN * sinr


def _reaching(task: Task, bar: float, rivals: list[str], tested: Sequence[str]) -> list[str]:
    tops: dict[str, float] = {}
    for name, _, sinr in baselines.available(task, tested, exact=task.problem.band is None):
        tops[name] = max(sinr, tops.get(name, 0))
    return [name for name in rivals if tops.get(name, bar) >= bar]
