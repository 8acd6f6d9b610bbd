#include "wssus/gabor.hpp"

#include <Eigen/Eigenvalues>
#include <limits>
#include <numeric>

#include "fft.hpp"
#include "loops.hpp"
#include "require.hpp"
#include "wssus/interrupt.hpp"
#include "wssus/lattice_sum.hpp"

namespace wssus {
namespace {

constexpr Index largest_block = 2048;

// Raises positive semidefinite blocks to a power, and tracks their extreme eigenvalues.
template <class Scalar>
class BlockPower {
 public:
  BlockPower(Index size, double power) : power_(power), solver_(size) {}

  double of(double eigenvalue, double largest) {
    lowest_ = std::min(lowest_, std::max(eigenvalue, 0.0));
    highest_ = std::max(highest_, eigenvalue);
    if (eigenvalue <= 4 * std::numeric_limits<double>::epsilon() * largest) {
      return power_ == 0 ? 1 : 0;
    }
    return power_ == -0.5 ? 1 / std::sqrt(eigenvalue) : std::pow(eigenvalue, power_);
  }

  // columns ← block^power · columns. Reads the block's lower triangle.
  void apply(const Matrix<Scalar>& block, Matrix<Scalar>& columns) {
    solver_.compute(block);
    rotated_.noalias() = solver_.eigenvectors().adjoint() * columns;
    for (Index i = 0; i < block.rows(); ++i) {
      rotated_.row(i) *= of(solver_.eigenvalues()[i], solver_.eigenvalues()[block.rows() - 1]);
    }
    columns.noalias() = solver_.eigenvectors() * rotated_;
  }

  template <class Result>
  [[nodiscard]] FramePower<Result> with_bounds(Vector<Result> signal) const {
    return {std::move(signal), lowest_, highest_};
  }

 private:
  double power_;
  double lowest_ = std::numeric_limits<double>::infinity();
  double highest_ = 0;
  Eigen::SelfAdjointEigenSolver<Matrix<Scalar>> solver_;
  Matrix<Scalar> rotated_;
};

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
  BlockPower<Complex> raise(p, power);
  Matrix<Complex> atoms(p, q);
  Matrix<Complex> block(p, p);
  const auto scale = static_cast<double>(carriers);
  for (Index bin = 0; bin < result.cols(); ++bin) {
    // Entry (u, l) of a block is the transform at j + u·M − l·step, continued quasi-periodically.
    const Complex wrap = phasor(-static_cast<double>(bin) / static_cast<double>(periods));
    const auto read = [&](const Matrix<Complex>& transform, Index j) {
      for (Index l = 0; l < q; ++l) {
        for (Index u = 0; u < p; ++u) {
          const Index i = j + u * carriers - l * step;
          atoms(u, l) = i < 0 ? wrap * transform(i + period, bin) : transform(i, bin);
        }
      }
    };
    for (Index j = 0; j < residues; ++j) {
      if (p == 1) {
        double energy = 0;
        for (const Matrix<Complex>& frame : frames) {
          for (Index i = j; i < period; i += residues) {
            energy += std::norm(frame(i, bin));
          }
        }
        const double factor = raise.of(scale * energy, 0);
        for (Index i = j; i < period; i += residues) {
          result(i, bin) *= factor;
        }
        continue;
      }
      check_interrupt();
      block.setZero();
      for (const Matrix<Complex>& frame : frames) {
        read(frame, j);
        block.noalias() += scale * atoms * atoms.adjoint();
      }
      read(result, j);
      raise.apply(block, atoms);
      for (Index l = 0; l < q; ++l) {
        for (Index u = 0; u < p; ++u) {
          const Index i = j + u * carriers - l * step;
          result(i < 0 ? i + period : i, bin) = i < 0 ? std::conj(wrap) * atoms(u, l) : atoms(u, l);
        }
      }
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

  BlockPower<Scalar> raise(rows, -0.5);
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
