"""The standard power delay profiles."""

import functools
import json
import re
from pathlib import Path
from typing import Any


@functools.cache
def profiles() -> dict[str, dict[str, Any]]:
    table: dict[str, dict[str, Any]] = json.loads(
        Path(__file__).with_suffix(".json").read_text(encoding="utf-8")
    )
    return table


def _key(name: str) -> str:
    key = re.sub(r"[\s_-]", "", name.lower()).removeprefix("itu")
    return key.replace("vehicular", "veh").replace("pedestrian", "ped")


def find(name: object) -> str | None:
    """The profile's own name, for any spelling of it."""
    wanted = _key(name) if isinstance(name, str) else None
    return next((known for known in profiles() if _key(known) == wanted), None)


def is_scalable(name: str) -> bool:
    return bool(profiles()[name]["delay_unit"] == "delay_spread")
