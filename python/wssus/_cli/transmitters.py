"""A design's transmitter against a standard: its figures, the limits, and the frame."""

from collections.abc import Sequence
from typing import Any

from .._design.result import Design
from .._link.bank import Bank
from .._link.emission import emission

FRAME_REMEDY = "--fixed-tx cp-ofdm or --fixed-rx cp-ofdm gives a pair that can"


def figures(design: Design, *, always: bool = False) -> dict[str, float | None]:
    """ACLR, PAPR and EVM; by default only where a bandwidth says that there is a carrier."""
    if design.scenario.cyclic or not (always or design.scenario.bandwidth):
        return {}
    found = emission(design.scenario, design.pulses)
    return {"aclr_db": found.aclr_db, "papr_db": found.papr_db, "evm": found.evm}


def frame_obstacle(design: Design) -> str | None:
    """Why the pair cannot be sent on its scenario's OFDM frame, if it cannot."""
    try:
        Bank(design.scenario, design.pulses, framing="ofdm")
    except ValueError as error:
        return str(error).partition(";")[0].removeprefix("the pair needs even spacing: ")
    return None


def check_frame(design: Design) -> None:
    if obstacle := frame_obstacle(design):
        remedy = f", or design again: {FRAME_REMEDY}" if design.scenario.prefixes else ""
        raise ValueError(
            f"{design.method} cannot be sent on an OFDM frame ({obstacle}); use --framing "
            f"continuous{remedy}"
        )


def standard_record(design: Design) -> dict[str, Any]:
    found = emission(design.scenario, design.pulses)
    return {
        "aclr_limits_db": found.aclr_limits_db,
        "evm_limits": found.evm_limits,
        "frame_obstacle": frame_obstacle(design),
    }


def limit_rows(designs: Sequence[Design]) -> list[list[str]]:
    """For each limit of the standard: its name, its value, and whether each design meets it."""
    sent = [emission(each.scenario, each.pulses) for each in designs]

    def row(name: str, limit: str, met: list[bool]) -> list[str]:
        return [name, limit, *("met" if each else "missed" for each in met)]

    return [
        *(
            row(f"ACLR, {name}", f"{least:g} dB", [(x.aclr_db or 0) >= least for x in sent])
            for name, least in sent[0].aclr_limits_db.items()
        ),
        *(
            row(f"EVM, {name}", f"{most:.1%}", [x.evm is not None and x.evm <= most for x in sent])
            for name, most in sent[0].evm_limits.items()
        ),
    ]
