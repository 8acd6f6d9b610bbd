import pytest

from cases import small
from wssus import Burst, Channel


def test_delays_follow_the_allocation_unless_chosen():
    plain = small()
    band = plain.replace(active=range(-4, 4))
    assert (plain.delays, band.delays) == ("nearest", "exact")
    assert band.replace(active=None) == plain
    assert small(active=[1, 2], delays="nearest").replace(active=[3]).delays == "nearest"
    assert small(delays="exact").replace(active=[3]).delays == "exact"


@pytest.mark.filterwarnings("error")
def test_exact_delays_need_no_rounding_warning():
    assert small(Channel.from_taps([0, 0.4], [0, 0], max_doppler=0), delays="exact").active is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"active": []}, "active is empty"),
        ({"active": 8}, "a list or a range"),
        ({"active": [1, 2, 1]}, "at most once"),
        ({"active": [-1, 15]}, "at most once"),
        ({"active": [0.5]}, "whole numbers"),
        ({"active": range(10**12)}, "at most once"),
        ({"delays": "rounded"}, "choose one of nearest, exact"),
        ({"delays": "exact", "cyclic": True, "pulse_length": 80}, "use cyclic=False"),
        ({"active": [0], "burst": Burst(2, [0], (0, 0))}, "leave out the burst"),
        ({"active": [0], "shear": 0.3141}, "a fraction such as 5/16"),
        ({"neighbors": 1, "scheme": "oqam"}, "use scheme 'qam'"),
        ({"neighbors": 2, "active": range(4)}, "only 4 are active; use at most 1"),
        ({"neighbors": 1, "burst": Burst(2, [0, 1, 2], (0, 0))}, "endless stream"),
        ({"neighbors": -1}, "whole number from 0"),
        ({"prefixes": [6, 5]}, "step − subcarriers is 4"),
        ({"evm_window": 5}, "the prefix has 4 samples"),
    ],
)
def test_bad_bands_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        small(**changes)
