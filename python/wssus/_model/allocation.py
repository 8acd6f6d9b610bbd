"""The lit subcarriers of a real band."""

from fractions import Fraction

_LONGEST_SHEAR_PERIOD = 16  # symbols; the score's cost grows with it


def shear_period(shear: float) -> int:
    """After how many symbols the subcarriers are back in their places."""
    nearest = Fraction(shear).limit_denominator(_LONGEST_SHEAR_PERIOD)
    if abs(nearest - shear) > 1e-9:
        raise ValueError(
            f"shear is {shear:g}, but on a real band the subcarriers must return to their places "
            f"within {_LONGEST_SHEAR_PERIOD} symbols; use a fraction such as {nearest}"
        )
    return nearest.denominator
