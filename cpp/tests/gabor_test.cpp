#include "wssus/gabor.hpp"

#include "support.hpp"
#include "wssus/fading.hpp"
#include "wssus/modem.hpp"

namespace wssus::test {
namespace {

using GaborTest = EachInstructionSet;

Matrix<Complex> atoms_of(const Vector<double>& pulse, const Lattice& lattice, Index symbols,
                         Index length, bool cyclic) {
  Matrix<Complex> atoms(length, symbols * lattice.subcarriers);
  for (Index slot = 0; slot < atoms.cols(); ++slot) {
    const Index n = slot / lattice.subcarriers;
    const double frequency = frequency_of(lattice, n, slot % lattice.subcarriers);
    atoms.col(slot) = shifted(pulse, n * lattice.step, frequency, 0, length, cyclic);
  }
  return atoms;
}

TEST_P(GaborTest, TheFrameOperatorIsTheSumOverAtoms) {
  constexpr Index length = 180;
  for (const Lattice lattice : {Lattice{3, 6, 0}, {4, 5, 0}, {9, 10, 0.5}, {6, 2, 0.5}}) {
    const Vector<double> window = random_pulse<double>(length);
    const Vector<double> signal = random_pulse<double>(length);
    const Matrix<Complex> atoms = atoms_of(window, lattice, length / lattice.step, length, true);
    const Vector<Complex> expected = atoms * (atoms.adjoint() * signal);
    EXPECT_LT((frame_power<double>(window, lattice, 1, signal).signal - expected).norm(), 1e-12);
  }
  const Vector<Complex> signal = random_pulse<Complex>(length);
  EXPECT_LT((inverse_zak(zak(signal, 12)) - signal).norm(), 1e-14);
}

TEST_P(GaborTest, ShortWindowsTightenToRectanglesOnAStream) {
  const Vector<double> window = Vector<double>::LinSpaced(5, 1, 2);
  const Vector<double> tight = tighten_on_stream<double>(window, {5, 9, 0}).signal;
  EXPECT_LT((tight - Vector<double>::Constant(5, 1.0 / 3)).norm(), 1e-14);
}

TEST_P(GaborTest, TheModemIsSynthesisAndAnalysis) {
  for (const Lattice lattice : {Lattice{5, 4, 0}, {3, 7, 0.3}, {1, 1, 0}}) {
    const Vector<double> pulse = random_pulse<double>(131);
    const Matrix<Complex> symbols = Matrix<Complex>::Random(lattice.subcarriers, 11);
    const Vector<Complex> signal = modulate<double>(symbols, pulse, lattice);
    const Matrix<Complex> atoms = atoms_of(pulse, lattice, 11, signal.size(), false);
    EXPECT_LT((signal - atoms * symbols.reshaped()).norm(), 1e-12);
    const Matrix<Complex> received = demodulate<double>(signal, 0, pulse, 0, lattice, 11);
    EXPECT_LT((received.reshaped() - atoms.adjoint() * signal).norm(), 1e-11);
  }
}

TEST_P(GaborTest, OnePathShiftsASignalAndSamplesTheAmbiguity) {
  const Indices delay = Indices::Constant(1, 3);
  const Vector<double> doppler = Vector<double>::Constant(1, 0.013);
  const Fading path(delay, doppler, Vector<Complex>::Ones(1));
  const Vector<Complex> tx = random_pulse<Complex>(150);
  const Vector<Complex> rx = random_pulse<Complex>(170);
  const Vector<Complex> expected = shifted(tx, 3, 0.013, -4, 170, false);
  EXPECT_LT((path.apply(tx, -4, 170) - expected).norm(), 1e-13);
  EXPECT_LT(std::abs(path.tap_responses(tx, rx, -4, 9, 2, false)(0, 0) - rx.dot(expected)), 1e-13);
  EXPECT_LT(std::abs(cross_ambiguity(tx, rx, -4, delay, doppler, false)(0, 0) - rx.dot(expected)),
            1e-13);
}

INSTANTIATE_TEST_SUITE_P(Kernels, GaborTest, testing::ValuesIn(instruction_sets()));

}  // namespace
}  // namespace wssus::test
