"""Designs over a grid of scenarios, in parallel and resumable."""

import concurrent.futures
import contextlib
import csv
import functools
import hashlib
import io
import itertools
import numbers
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._base import checks
from .._files.access import PathLike, as_path, write_files
from .._model.pulses import PulsePair
from .._model.scenario import Scenario
from .._model.score import LEAKAGE_BEYOND, leakage_db
from .entry import checked_method, design
from .result import Design
from .saving import fingerprint

_SCENARIO_COLUMNS = (
    "sample_rate",
    "subcarriers",
    "step",
    "pulse_length",
    "snr_db",
    "scheme",
    "shear",
)
_CHANNEL_COLUMNS = ("max_doppler", "rms_delay_spread")
_RESULT_COLUMNS = ("gain", "interference", "sinr_db", "leakage_db", "converged", "file", "error")


@dataclass(frozen=True)
class Sweep:
    """One row and one design for each scenario, in the order given.

    ``rows`` is a tidy table, which ``pandas.DataFrame`` takes as it is. A scenario that failed has
    its message under "error", None for its figures and None as its design.
    """

    rows: tuple[dict[str, Any], ...]
    designs: tuple[Design | None, ...]

    def to_csv(self, path: PathLike) -> None:
        """Writes the table, atomically. A text that a spreadsheet would run gains a leading '."""
        content = io.StringIO()
        writer = csv.writer(content)
        writer.writerow(map(_inert, self.rows[0]))
        writer.writerows(map(_inert, row.values()) for row in self.rows)
        write_files({as_path(path): content.getvalue().encode(errors="replace")})


def sweep(
    scenarios: Iterable[Scenario] | Callable[..., Scenario],
    grid: Mapping[str, Iterable[Any]] | None = None,
    *,
    method: str = "best",
    folder: PathLike | None = None,
    executor: concurrent.futures.Executor | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Sweep:
    """Designs for each scenario: those of a list, or ``scenarios(**point)`` over the ``grid``.

    With a ``folder``, each design is saved as it arrives, and a later call takes it from there.
    Work goes to ``executor``, or to ``workers`` local threads (default: one for each core); the
    results are the same either way. ``options`` go to ``design``. ``progress`` receives (done,
    total).
    """
    method = checked_method(method, options)
    if executor is not None and workers is not None:
        raise ValueError("workers and executor are both given; set the count on the executor")
    count = _cores() if workers is None else checks.whole("workers", workers, 1, 4096)
    jobs = _jobs(scenarios, grid)
    if folder is not None:
        _resume(jobs, Path(folder), method, options)

    waiting = [job for job in jobs if job.scenario and not job.design]
    report = progress or (lambda done, total: None)
    report(len(jobs) - len(waiting), len(jobs))
    with _pool(executor, count) as (pool, extra):
        run = functools.partial(design, method=method, **options, **extra)
        futures = {pool.submit(run, job.scenario): job for job in waiting if job.scenario}
        try:
            for done, future in enumerate(concurrent.futures.as_completed(futures), 1):
                futures[future].finish(future)
                report(len(jobs) - len(waiting) + done, len(jobs))
        finally:
            for future in futures:
                future.cancel()
    beyond = options.get("leakage_beyond") or LEAKAGE_BEYOND
    return Sweep(tuple(job.row(beyond) for job in jobs), tuple(job.design for job in jobs))


@dataclass
class _Job:
    point: dict[str, Any]
    scenario: Scenario | None = None
    file: Path | None = None
    design: Design | None = None
    error: str | None = None

    def finish(self, future: "concurrent.futures.Future[Design]") -> None:
        try:
            self.design = future.result()
        except Exception as error:  # one scenario's failure must not cost the others
            self.error = _described(error)
        if self.design and self.file:
            self.design.save(self.file)

    def row(self, beyond: float) -> dict[str, Any]:
        row = dict.fromkeys(
            (*self.point, "channel", *_CHANNEL_COLUMNS, *_SCENARIO_COLUMNS, *_RESULT_COLUMNS)
        )
        if scenario := self.scenario:
            row["channel"] = scenario.channel.name
            row |= {name: getattr(scenario.channel, name) for name in _CHANNEL_COLUMNS}
            row |= {name: getattr(scenario, name) for name in _SCENARIO_COLUMNS}
        if found := self.design:
            row |= vars(found.score)
            row["leakage_db"] = leakage_db(found.scenario, found.pulses, beyond)
            row |= {"converged": found.converged, "file": self.file and self.file.name}
        return row | self.point | {"error": self.error}


def _jobs(
    scenarios: Iterable[Scenario] | Callable[..., Scenario],
    grid: Mapping[str, Iterable[Any]] | None,
) -> list[_Job]:
    if callable(scenarios) and isinstance(grid, Mapping):
        for name, values in grid.items():
            if (
                isinstance(values, str)
                or not isinstance(values, Iterable)
                or name in _RESULT_COLUMNS
            ):
                raise ValueError(
                    f"grid has {name}={values!r}; give a list of values, under a name that is "
                    "no result's"
                )
        points = [dict(zip(grid, each, strict=True)) for each in itertools.product(*grid.values())]
        makers: list[Callable[[], object]] = [functools.partial(scenarios, **p) for p in points]
    elif isinstance(scenarios, Iterable) and grid is None:
        makers = [functools.partial(lambda given: given, each) for each in scenarios]
        points = [{} for _ in makers]
    else:
        raise ValueError(
            "give a list of scenarios, or a function that makes one together with a grid of its "
            "arguments"
        )
    if not points:
        raise ValueError("there is no scenario to sweep; give at least one value on each axis")
    jobs = [_Job(point) for point in points]
    for job, make in zip(jobs, makers, strict=True):
        try:
            job.scenario = checks.instance("the scenario", make(), Scenario)
        except Exception as error:  # as in _Job.finish
            job.error = _described(error)
    return jobs


def _resume(jobs: list[_Job], folder: Path, method: str, options: dict[str, Any]) -> None:
    """A file's name is a hash of all that decides its design, so no stale one is taken."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(
            f"folder {folder} cannot be made ({error.strerror}); choose another"
        ) from None
    settings = repr([method, *sorted((k, _exact(v)) for k, v in options.items() if v is not None)])
    for job in jobs:
        if job.scenario:
            digest = hashlib.sha256(fingerprint(job.scenario) + settings.encode()).hexdigest()
            job.file = folder / f"design-{digest[:20]}.npz"
            with contextlib.suppress(ValueError):  # a missing or damaged file is designed anew
                job.design = Design.load(job.file)


def _exact(value: Any) -> object:
    if isinstance(value, PulsePair):
        return [_exact(field) for field in vars(value).values()]
    if isinstance(value, numbers.Real):
        return float(value)
    return value if isinstance(value, str) else np.asarray(value).tolist()


@contextlib.contextmanager
def _pool(
    executor: concurrent.futures.Executor | None, workers: int
) -> Iterator[tuple[concurrent.futures.Executor, dict[str, Any]]]:
    """The executor, and the options that let Ctrl-C reach designs on our own threads."""
    if executor is not None:
        yield executor, {}
        return
    stopped = threading.Event()

    def check(_: float) -> None:
        if stopped.is_set():
            raise concurrent.futures.CancelledError

    with concurrent.futures.ThreadPoolExecutor(workers) as pool:
        try:
            yield pool, {"progress": check}
        finally:
            stopped.set()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _described(error: Exception) -> str:
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


def _inert(value: object) -> object:
    runs = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if runs else value
