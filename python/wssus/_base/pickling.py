"""Keeps pickles apart from the package's layout.

New pickles name public homes only. Those of the first release name private modules that have moved
since, so an import hook answers for them.
"""

import importlib
import sys
from collections.abc import Callable, Iterable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TypeVar

_Named = TypeVar("_Named")

# By former module and name: the module that has the name now.
_MOVED = {
    "wssus._channel": {"Channel": "wssus"},
    "wssus._cluster": dict.fromkeys(("Cluster", "Moments"), "wssus._channel.cluster"),
    "wssus._design": dict.fromkeys(("baselines", "design", "design_worst_case"), "wssus"),
    "wssus._files.exporting": dict.fromkeys(("Export", "export"), "wssus"),
    "wssus._lattice_search": {"search_lattice": "wssus"},
    "wssus._methods": {},
    "wssus._methods.task": {"NotDefinedError": "wssus._design.methods.task"},
    "wssus._problem": {"Problem": "wssus._model.problem"},
    "wssus._pulses": {"PulsePair": "wssus"},
    "wssus._result": {"Design": "wssus"},
    "wssus._sampling": {"SampledChannel": "wssus._model.sampling"},
    "wssus._scenario": dict.fromkeys(("Burst", "Scenario"), "wssus"),
    "wssus._score": dict.fromkeys(
        ("Score", "evaluate", "gain_bound", "leakage_db", "mismatch"), "wssus"
    ),
    "wssus._spectra": {"Spectrum": "wssus._channel.spectra"},
    "wssus._sweep": dict.fromkeys(("Sweep", "sweep"), "wssus"),
}


def public(named: _Named) -> _Named:
    """Marks a class or function as one of ``wssus`` itself, which is how pickles then name it."""
    named.__module__ = "wssus"
    return named


def publish(module: str, names: Iterable[str]) -> None:
    """The same for all ``names`` that a public module has imported."""
    for name in names:
        getattr(sys.modules[module], name).__module__ = module


def former_names(module: str) -> Callable[[str], object]:
    """A ``__getattr__`` that finds what the module once held."""

    def find(name: str) -> object:
        if name not in _MOVED[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_MOVED[module][name]), name)

    return find


class FormerModules:
    """A finder and loader for ``sys.meta_path``. It comes last, so real modules go first."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        # importlib.abc, which would state the loader's type, is slow to import.
        return ModuleSpec(name, self, is_package=True) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = former_names(module.__name__)
