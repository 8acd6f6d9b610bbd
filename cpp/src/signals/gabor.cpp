#include "wssus/gabor.hpp"

#include <numeric>

#include "numerics/block_batch.hpp"
#include "numerics/fft.hpp"
#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"
#include "wssus/lattice_sum.hpp"

namespace wssus {
namespace {

constexpr Index largest_block = 2048;

// A sheared lattice is a rectangular one with a longer step and several windows: one for each
// symbol until the subcarriers repeat. Returns their Zak transforms.
template <class Scalar>
std::vector<Matrix<Complex>> window_transforms(const View<Scalar>& window, const Lattice& lattice,
                                               Index windows, Index period) {
  const Index length = window.size();
  std::vector<Matrix<Complex>> transforms;
  transforms.push_back(fft::forward_rows(window.data(), period, length / period));
  for (Index n = 1; n < windows; ++n) {
    const Index delay = n * lattice.step;
    Vector<Complex> moved = phasor_ramp(
        static_cast<double>(n) * lattice.shear / static_cast<double>(lattice.subcarriers), 0,
        length);
    moved.head(delay).array() *= window.tail(delay).array();
    moved.tail(length - delay).array() *= window.head(length - delay).array();
    transforms.push_back(fft::forward_rows(moved.data(), period, length / period));
  }
  return transforms;
}

// There is a p × q block for each bin and each residue j. Its entry (u, l) is the transform at
// j + u·M − l·step, continued quasi-periodically.
struct BlockLayout {
  Index p;
  Index q;
  Index residues;
  Index step;
  Index carriers;
  Vector<Complex> wraps;  // the phase of going back one period, for each bin

  // Calls visit(u, l, row of the transform, bin, phase).
  template <class Visit>
  void for_each_entry(Index block, const Visit& visit) const {
    const Index bin = block / residues;
    const Index j = block % residues;
    for (Index u = 0; u < p; ++u) {
      for (Index l = 0; l < q; ++l) {
        const Index i = j + u * carriers - l * step;
        visit(u, l, i < 0 ? i + p * carriers : i, bin, i < 0 ? wraps[bin] : Complex(1));
      }
    }
  }
};

}  // namespace

Matrix<Complex> zak(const View<Complex>& signal, Index period) {
  require(period > 0 && signal.size() > 0 && signal.size() % period == 0,
          "the period must divide the signal's length");
  const Index periods = signal.size() / period;
  return fft::forward_rows(signal.data(), period, periods) /
         std::sqrt(static_cast<double>(periods));
}

Vector<Complex> inverse_zak(const Matrix<Complex>& transform) {
  require(transform.size() > 0, "the Zak transform is empty");
  return fft::inverse_rows<Complex>(transform, transform.cols()) *
         std::sqrt(static_cast<double>(transform.cols()));
}

template <class Scalar>
FramePower<Scalar> frame_power(const View<Scalar>& window, const Lattice& lattice, double power,
                               const View<Scalar>& signal) {
  const Index length = window.size();
  require(signal.size() == length, "window and signal must have the same length");
  require(is_complex<Scalar> || lattice.symmetric(), "this shear needs complex arithmetic");
  const Index windows = lattice.shear_period(length);
  const Index step = windows * lattice.step;
  const Index carriers = lattice.subcarriers;
  const Index residues = std::gcd(step, carriers);
  const Index p = step / residues;
  const Index q = carriers / residues;
  const Index period = p * carriers;
  const Index periods = length / period;
  require(p <= largest_block,
          "the Zak blocks have over 2048 rows; choose a step and subcarrier count with a larger "
          "common divisor, and a simpler shear");
  require_room(2 * length, windows, "the sheared windows", "choose a simpler shear");

  const std::vector<Matrix<Complex>> frames =
      window_transforms<Scalar>(window, lattice, windows, period);
  const bool own_signal = signal.data() == window.data();
  Matrix<Complex> result =
      own_signal ? frames.front() : fft::forward_rows(signal.data(), period, periods);
  EigenvaluePower raise(power);
  // The window's own atoms come last, where they can double as the signal's.
  const Index signal_start = (own_signal ? windows - 1 : windows) * q;
  BlockBatch batch(p, signal_start + q, windows * q, q);
  const BlockLayout layout{
      p,    q,        residues,
      step, carriers, phasor_ramp(-1 / static_cast<double>(periods), 0, result.cols())};
  const Index blocks = result.cols() * residues;
  for (Index first = 0; first < blocks; first += BlockBatch::lanes) {
    if (first % 1024 == 0) {
      check_interrupt();
    }
    const Index used = std::min(BlockBatch::lanes, blocks - first);
    for (Index lane = 0; lane < used; ++lane) {
      layout.for_each_entry(first + lane, [&](Index u, Index l, Index i, Index bin, Complex phase) {
        for (Index w = 0; w * q < signal_start; ++w) {
          batch.set(lane, u, w * q + l, phase * frames[windows - 1 - w](i, bin));
        }
        batch.set(lane, u, signal_start + l, phase * result(i, bin));
      });
    }
    batch.raise(used, static_cast<double>(carriers), raise);
    for (Index lane = 0; lane < used; ++lane) {
      layout.for_each_entry(first + lane, [&](Index u, Index l, Index i, Index bin, Complex phase) {
        result(i, bin) = std::conj(phase) * batch.get(lane, u, signal_start + l);
      });
    }
  }
  return raise.with_bounds(fft::inverse_rows<Scalar>(result, periods));
}

template <class Scalar>
FramePower<Scalar> tighten_on_stream(const View<Scalar>& window, const Lattice& lattice) {
  // S is cut to a stretch this many blocks wider than the window on each side. The cut costs
  // less than cutting the result back to the window does.
  constexpr Index margin = 3;
  const Index carriers = lattice.subcarriers;
  const Index length = window.size();
  const Model model(Scattering({Path{}}), lattice, length);
  const Index rows = ceil_div(length, carriers) + 2 * margin;
  require(rows <= largest_block / 4,
          "a pulse of over 500 symbols cannot be orthogonalized on a stream; shorten it");
  LatticeSum<Scalar> sum(model, {length, length, -margin * carriers});
  sum.build(Side::rx, window);

  EigenvaluePower raise(-0.5);
  Matrix<Scalar> block(rows, rows);
  Matrix<Scalar> column(rows, 1);
  Vector<Scalar> result(length);
  for (Index j = 0; j < std::min(carriers, length); ++j) {
    check_interrupt();
    for (Index v = 0; v < rows; ++v) {
      for (Index u = v; u < rows; ++u) {
        block(u, v) = sum.entry(j + u * carriers, u - v);
      }
    }
    const auto samples = Eigen::seq(j, length - 1, carriers);
    column.setZero();
    column.middleRows(margin, samples.size()) = window(samples);
    raise.apply(block, column);
    result(samples) = column.middleRows(margin, samples.size());
  }
  return raise.with_bounds(std::move(result));
}

template FramePower<double> frame_power<double>(const View<double>&, const Lattice&, double,
                                                const View<double>&);
template FramePower<Complex> frame_power<Complex>(const View<Complex>&, const Lattice&, double,
                                                  const View<Complex>&);
template FramePower<double> tighten_on_stream<double>(const View<double>&, const Lattice&);
template FramePower<Complex> tighten_on_stream<Complex>(const View<Complex>&, const Lattice&);

}  // namespace wssus
