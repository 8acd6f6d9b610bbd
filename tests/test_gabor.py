import numpy as np
import pytest
from numpy.testing import assert_allclose

from cases import random_pulse
from reference import frames
from reference.shifts import shifted
from wssus import PulsePair, _core, gabor

# (L, step, subcarriers, shear): integer and rational density, above and below one.
DENSE = [
    (1, 1, 1, 0),
    (24, 3, 6, 0),
    (24, 4, 6, 0),
    (35, 5, 7, 0),
    (60, 4, 5, 1 / 3),
    (48, 2, 4, 0.5),
    (90, 9, 10, 0),
    (36, 1, 2, 0.5),
    (72, 3, 9, 0.25),
]
SPARSE = [(length, m, a, shear) for length, a, m, shear in DENSE[1:]]
real_or_not = pytest.mark.parametrize("real", [True, False], ids=["real", "complex"])


def gaussian(length, width):
    return np.exp(-np.pi * np.fft.fftfreq(length, 1 / length) ** 2 / width)


@pytest.mark.parametrize(("length", "period"), [(1, 1), (12, 1), (12, 12), (35, 7), (34, 2)])
def test_zak_is_its_defining_sum_and_inverts(random, length, period):
    signal = random_pulse(random, length)
    transform = gabor.zak(signal, period)
    assert_allclose(transform, frames.zak(signal, period), atol=1e-12)
    assert_allclose(gabor.inverse_zak(transform), signal, atol=1e-12)


@real_or_not
@pytest.mark.parametrize(("length", "step", "count", "shear"), DENSE + SPARSE)
def test_the_operator_and_its_bounds(random, length, step, count, shear, real):
    pulse, signal = 2 * random_pulse(random, length, real), random_pulse(random, length, real)
    atoms = frames.atoms(pulse, step, count, shear)
    operator = atoms @ atoms.conj().T
    assert_allclose(
        gabor.frame_operator(pulse, step, count, signal, shear=shear), operator @ signal, atol=1e-10
    )
    for bounds, matrix in (
        (gabor.frame_bounds, operator),
        (gabor.riesz_bounds, atoms.conj().T @ atoms),
    ):
        assert_allclose(
            bounds(pulse, step, count, shear=shear), np.linalg.eigvalsh(matrix)[[0, -1]], atol=1e-10
        )


@real_or_not
@pytest.mark.parametrize(("length", "step", "count", "shear"), DENSE)
def test_powers_duals_and_tight_frames(random, length, step, count, shear, real):
    pulse, signal = random_pulse(random, length, real), random_pulse(random, length)
    atoms = frames.atoms(pulse, step, count, shear)
    operator = atoms @ atoms.conj().T
    found = gabor.frame_operator(pulse, step, count, signal, power=0.3, shear=shear)
    assert_allclose(found, frames.matrix_power(operator, 0.3) @ signal, atol=1e-10)
    assert_allclose(
        gabor.dual(pulse, step, count, shear=shear), np.linalg.solve(operator, pulse), atol=1e-10
    )
    tight = gabor.tighten(pulse, step, count, shear=shear)
    assert_allclose(tight, frames.matrix_power(operator * step / count, -0.5) @ pulse, atol=1e-10)
    assert np.isrealobj(tight) == (real and shear in (0, 0.5))


@real_or_not
@pytest.mark.parametrize(("length", "step", "count", "shear"), SPARSE)
def test_below_density_one_it_is_loewdin_and_biorthogonal(random, length, step, count, shear, real):
    pulse = random_pulse(random, length, real)
    atoms = frames.atoms(pulse, step, count, shear)
    gram = atoms.conj().T @ atoms
    for function, power in ((gabor.tighten, -0.5), (gabor.dual, -1)):
        expected = atoms @ frames.matrix_power(gram, power)[:, 0]
        assert_allclose(function(pulse, step, count, shear=shear), expected, atol=1e-10)


@pytest.mark.parametrize("shear", [0, 0.5, 0.3])
def test_tightening_on_a_stream_uses_a_stretch_three_blocks_wider(random, shear):
    pulse = random_pulse(random, 13) + 0.3
    atoms = frames.atoms(pulse, 3, 5, shear, range(-15, 15), rows=45, start=-15)
    expected = frames.matrix_power(atoms @ atoms.conj().T, -0.5)[15:28, 15:28] @ pulse
    assert_allclose(
        _core.tighten_on_stream(pulse, _core.Lattice(3, 5, shear))[0], expected, atol=1e-10
    )


def test_ltfat_frame_bounds():
    pulse = gaussian(8192, 1024 * 2048)
    bounds = gabor.frame_bounds(pulse / np.linalg.norm(pulse), 1024, 2048)
    assert bounds == pytest.approx((1.66925368, 2.36068120), abs=1e-8)


@pytest.mark.parametrize("function", [gabor.tighten, gabor.dual])
def test_a_gaussian_at_critical_density_is_reported(function):
    with pytest.raises(ValueError, match="singular"):
        function(gaussian(256, 256), 16, 16)
    assert gabor.frame_bounds(gaussian(256, 256), 16, 16)[0] == 0


@pytest.mark.parametrize(
    ("length", "step", "carriers", "shear", "padded"),
    [(100, 4, 6, 0, 108), (24, 4, 6, 0.3, 120), (30, 20, 16, 0.5, 160), (25, 11, 16, 0, 176)],
)
def test_a_pulse_is_padded_until_the_lattice_closes(random, length, step, carriers, shear, padded):
    pulse, signal = random.normal(size=(2, length))
    by_hand = np.pad(pulse, (0, padded - length))
    for tool in (gabor.dual, gabor.tighten, gabor.frame_bounds, gabor.riesz_bounds):
        found = tool(pulse, step, carriers, shear=shear)
        assert np.array_equal(found, tool(by_hand, step, carriers, shear=shear))
    time = np.arange(padded)
    atoms = np.array(
        [
            np.roll(by_hand, n * step) * np.exp(2j * np.pi * (m + n * shear) * time / carriers)
            for n in range(padded // step)
            for m in range(carriers)
        ]
    )
    image = gabor.frame_operator(pulse, step, carriers, signal, shear=shear)
    assert np.allclose(image, atoms.T @ (atoms.conj()[:, :length] @ signal))
    for tool in (gabor.frame_bounds, gabor.riesz_bounds):
        upper = tool(pulse, step, carriers, shear=shear)[1]
        assert upper == pytest.approx(np.linalg.norm(atoms, 2) ** 2)


def test_a_dual_window_for_a_coprime_step_reconstructs():
    window = np.hanning(1104)[1:-1]
    dual = gabor.dual(window, 275, 2048)
    overlap = np.pad(window * dual[:1102], (0, 273)).reshape(5, 275).sum(axis=0)
    assert np.allclose(2048 * overlap, 1)
    assert np.abs(dual[1102:]).max() < 1e-12
    assert gabor.riesz_bounds(window, 275, 2048)[0] == 0


@pytest.mark.parametrize(("step", "carriers", "shear"), [(4099, 4096, 0), (4, 6, 2**-0.5)])
def test_a_lattice_that_never_closes_is_refused(step, carriers, shear):
    with pytest.raises(ValueError, match="do not repeat within"):
        gabor.dual(np.ones(24), step, carriers, shear=shear)


@pytest.mark.parametrize(
    ("cyclic", "lengths"), [(False, (9, 14)), (True, (12, 12)), (False, (700, 650))]
)
def test_ambiguity_is_its_inner_product(random, cyclic, lengths):
    tx, rx = (random_pulse(random, n) for n in lengths)
    delays = np.arange(-20, 20) if lengths[0] < 100 else np.arange(-200, 200)
    dopplers = np.arange(-3, 4) / 12
    expected = [
        [np.vdot(rx, shifted(tx, d, f, len(rx), 3, cyclic)) for f in dopplers] for d in delays
    ]
    assert_allclose(
        gabor.ambiguity(PulsePair(tx, rx, 3), delays, dopplers, cyclic=cyclic), expected, atol=1e-10
    )
