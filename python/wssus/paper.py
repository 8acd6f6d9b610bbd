"""The paper's experiment: seven flat channels on C^512 at an SNR of 20 dB."""

from ._base import checks
from ._channel.channel import Channel
from ._design.entry import design
from ._design.result import Design
from ._model.scenario import Scenario

__all__ = ["results", "scenarios"]

_LENGTH = 512
# The largest delay in samples, the largest Doppler shift in bins, and N.
_COLUMNS = ((0, 74, 1), (1, 37, 2), (5, 12, 8), (9, 7, 16), (29, 2, 32), (49, 1, 64), (149, 0, 256))
_COMMON = (
    "best",
    "sinr",
    "gain",
    "gain-tight",
    "lower-bound",
    "interference",
    "gaussian",
    "iota",
    "rectangular",
    "rrc",
)
_METHODS = {"qam": (*_COMMON, "cp-ofdm", "wola"), "oqam": (*_COMMON, "phydyas", "hermite")}


def scenarios(scheme: str = "qam") -> list[Scenario]:
    """The seven columns of the paper's table, in order, scored as the paper does.

    The sample rate is 512 Hz, so a Doppler bin is 1 Hz. QAM has M = N and step 2N; OQAM has
    M = 2N and step N.
    """
    qam = checks.choice("scheme", scheme, _METHODS) == "qam"
    return [
        Scenario(
            Channel.flat(delay / _LENGTH, doppler),
            sample_rate=_LENGTH,
            subcarriers=count if qam else 2 * count,
            step=2 * count if qam else count,
            pulse_length=_LENGTH,
            snr_db=20,
            scheme=scheme,
            cyclic=True,
            equalized=False,
        )
        for delay, doppler, count in _COLUMNS
    ]


def results(scenario: Scenario) -> dict[str, Design]:
    """Every method that exists for one column. Algorithm 1 stops after the paper's 5 iterations."""
    from ._design.methods.task import NotDefinedError

    found: dict[str, Design] = {}
    for method in _METHODS[checks.instance("scenario", scenario, Scenario).scheme]:
        start = found["best"].pulses if method == "interference" else None
        try:
            found[method] = design(
                scenario, method, iterations=5 if method == "sinr" else None, start=start
            )
        except NotDefinedError:
            continue
    return found
