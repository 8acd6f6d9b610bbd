"""The saved design: an .npz of plain arrays and one JSON text. docs/files.md has the layout."""

import hashlib
import io
import json
import warnings
from dataclasses import asdict
from typing import Any

import numpy as np

from .. import _checks
from .._channel import Channel
from .._cluster import Cluster
from .._pulses import PulsePair, check_fit
from .._result import Design
from .._scenario import Burst, Scenario
from .._score import Score
from .._spectra import ERROR, KINDS, Spectrum
from .access import PathLike, as_path, decoding, read_bytes, write_files

_FORMAT = "wssus-design"
_VERSION = 1
_PLAIN_FIELDS = ("method", "converged", "stop_reason", "objective", "gain_bound")

Arrays = dict[str, Any]


def save(design: Design, path: PathLike) -> None:
    scenario, arrays = _encode_scenario(design.scenario)
    details = {
        "scenario": scenario,
        "rx_offset": design.pulses.rx_offset,
        "center": design.pulses.center,
        "score": asdict(design.score),
        **{name: getattr(design, name) for name in _PLAIN_FIELDS},
    }
    content = io.BytesIO()
    np.savez(
        content,
        format=_FORMAT,
        version=_VERSION,
        details=json.dumps(details),
        tx=design.pulses.tx,
        rx=design.pulses.rx,
        history=np.array(design.history, float),
        **arrays,
    )
    write_files({as_path(path): content.getvalue()})


def load(path: PathLike) -> Design:
    arrays = read_npz(path)
    if not is_design(arrays):
        raise ValueError(
            f"{path} is not a wssus design; give a file written by Design.save or wssus design -o"
        )
    with decoding(path, "a wssus design"):
        version = _checks.whole("version", arrays["version"])
    if version > _VERSION:
        raise ValueError(
            f"{path} has format version {version}, newer than the {_VERSION} that this wssus "
            "reads; upgrade wssus"
        )
    with decoding(path, "a wssus design"):
        details = json.loads(str(arrays["details"]))
        design = Design(
            scenario=_decode_scenario(details["scenario"], arrays),
            pulses=PulsePair(arrays["tx"], arrays["rx"], details["rx_offset"], details["center"]),
            score=Score(**details["score"]),
            history=tuple(arrays["history"].tolist()),
            **{name: details[name] for name in _PLAIN_FIELDS},
        )
        check_fit(design.scenario, design.pulses)
    return design


def read_npz(path: PathLike) -> Arrays:
    content = read_bytes(path)
    with decoding(path, "an .npz file of plain arrays"):
        if not content.startswith(b"PK"):
            raise ValueError("it is no zip archive")
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            return {name: np.asarray(archive[name]) for name in archive.files}


def is_design(arrays: Arrays) -> bool:
    return str(arrays.get("format")) == _FORMAT


def fingerprint(scenario: Scenario) -> bytes:
    """Equal for scenarios that would save alike."""
    details, arrays = _encode_scenario(scenario)
    digest = hashlib.sha256(json.dumps(details, sort_keys=True).encode())
    for array in arrays.values():
        digest.update(array.tobytes())
    return digest.digest()


def _encode_scenario(scenario: Scenario) -> tuple[dict[str, Any], Arrays]:
    clusters = scenario.channel._clusters
    channel = {
        "name": scenario.channel.name,
        "clusters": [
            {"spectra": c.spectra, "delay_ranges": c.delay_ranges, "line_of_sight": c.line_of_sight}
            for c in clusters
        ],
    }
    burst = scenario.burst and asdict(scenario.burst)
    arrays = {
        f"paths_{index}": np.stack([c.delays, c.dopplers, c.powers], axis=1)
        for index, c in enumerate(clusters)
    }
    return scenario._arguments() | {"channel": channel, "burst": burst}, arrays


def _decode_scenario(details: dict[str, Any], arrays: Arrays) -> Scenario:
    clusters = []
    for index, entry in enumerate(details["channel"]["clusters"]):
        delays, dopplers, powers = _checks.reals("paths", arrays[f"paths_{index}"], ndim=2).T.copy()
        spectra = tuple(
            Spectrum(
                _checks.choice("spectrum", kind, (*KINDS, ERROR)), _checks.positive("width", width)
            )
            for kind, width in entry["spectra"]
        )
        ranges = tuple((low, high) for low, high in entry["delay_ranges"])
        clusters.append(Cluster(delays, dopplers, powers, spectra, ranges, entry["line_of_sight"]))
    channel = Channel(tuple(clusters), details["channel"]["name"])
    burst = details["burst"] and Burst(**details["burst"])
    with warnings.catch_warnings():  # whoever made the design was told
        warnings.filterwarnings("ignore", "rounding delays")
        arguments: dict[str, Any] = details | {"channel": channel, "burst": burst}
        return Scenario(**arguments)
