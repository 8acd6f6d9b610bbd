"""Confidence intervals over independent realizations.

The slots of one realization fade together, so the realization is the unit of evidence.
"""

import math

from scipy.special import betaincinv, stdtrit

from .._base.arrays import Reals, decibels


def sinr_db(wanted: Reals, unwanted: Reals, confidence: float) -> tuple[float, tuple[float, float]]:
    """The ratio of two means, with the delta method's interval on its logarithm."""
    if wanted.mean() == 0 or unwanted.mean() == 0:
        level = math.inf if wanted.mean() else -math.inf
        return level, (level, level)
    level = decibels(wanted.mean() / unwanted.mean())
    influence = wanted / wanted.mean() - unwanted / unwanted.mean()
    error = influence.std(ddof=1) / math.sqrt(len(wanted))
    margin = float(10 / math.log(10) * stdtrit(len(wanted) - 1, (1 + confidence) / 2) * error)
    return level, (level - margin, level + margin)


def mean(values: Reals, confidence: float) -> tuple[float, tuple[float, float]]:
    """With Student's interval."""
    middle, error = float(values.mean()), values.std(ddof=1) / math.sqrt(len(values))
    margin = float(stdtrit(len(values) - 1, (1 + confidence) / 2) * error)
    return middle, (middle - margin, middle + margin)


def error_rate(rates: Reals, bits: int, confidence: float) -> tuple[float, tuple[float, float]]:
    """The mean of each realization's rate over ``bits`` bits, with Korn and Graubard's interval.

    That is Clopper and Pearson's, for as many independent bits as would give the variance seen.
    With no error seen, only the realizations are known to be independent.
    """
    count, rate, tail = len(rates), float(rates.mean()), (1 - confidence) / 2
    variance = float(rates.var(ddof=1)) / count
    trials = float(count)
    if variance > 0:
        widening = (stdtrit(count * bits, tail) / stdtrit(count - 1, tail)) ** 2
        trials = min(rate * (1 - rate) / variance, count * bits) * widening
    errors = rate * trials
    low = betaincinv(errors, trials - errors + 1, tail) if rate > 0 else 0
    high = betaincinv(errors + 1, trials - errors, 1 - tail) if rate < 1 else 1
    return rate, (float(low), float(high))
