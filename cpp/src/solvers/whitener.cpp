#include "solvers/whitener.hpp"

#include <numeric>

#include "numerics/dense.hpp"
#include "numerics/fft.hpp"
#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// Without noise the blocks can be singular. A vanishes wherever T does, so a floor just above
// the rounding of T leaves the top eigenpair in place.
constexpr double relative_floor = 1e-13;

template <class Scalar>
void factorize(Matrix<Scalar>& blocks, double noise) {
  const Index size = blocks.rows();
  const double shift = std::max(noise, relative_floor * blocks.real().maxCoeff());
  for (Index first = 0; first < blocks.cols(); first += size) {
    if (size > 32) {
      check_interrupt();
    }
    for (Index i = 0; i < size; ++i) {
      blocks(i, first + i) += shift;
    }
    require(cholesky_in_place(&blocks(0, first), size),
            "the interference operator is singular to rounding; use a finite SNR");
  }
}

// x has `size` entries, `stride` apart. Blocks are mostly tiny, so plain loops beat a library call.
template <class Scalar>
void apply_block(Factor factor, const Scalar* lower, Index rows, Index size, Scalar* x,
                 Index stride) {
  const auto below = [&](Index i) {
    Scalar sum = 0;
    for (Index k = i + 1; k < size; ++k) {
      sum += Eigen::numext::conj(lower[k + i * rows]) * x[k * stride];
    }
    return sum;
  };
  for (Index step = 0; step < size; ++step) {
    const Index i = factor == Factor::inverse_adjoint ? size - 1 - step : step;
    const double pivot = std::real(lower[i + i * rows]);
    Scalar& value = x[i * stride];
    if (factor == Factor::adjoint) {
      value = pivot * value + below(i);
    } else if (factor == Factor::inverse_adjoint) {
      value = (value - below(i)) / pivot;
    } else {
      value /= pivot;
      for (Index k = i + 1; k < size; ++k) {
        x[k * stride] -= lower[k + i * rows] * value;
      }
    }
  }
}

template <class Scalar>
void apply_blocks(Factor factor, const Scalar* blocks, Index rows, Index carriers, Scalar* x,
                  Index length) {
  const Index longer = length - (rows - 1) * carriers;  // residues with a full block
  for (Index j = 0; j < std::min(carriers, length); ++j) {
    apply_block(factor, blocks + j * rows * rows, rows, j < longer ? rows : rows - 1, x + j,
                carriers);
  }
}

}  // namespace

template <class Scalar>
Whitener<Scalar>::Whitener(const Model& model, const LatticeSum<Scalar>& sum, Index length,
                           double noise)
    : carriers_(model.lattice().subcarriers) {
  if (model.cyclic()) {
    const Lattice& lattice = model.lattice();
    periods_ = length / std::lcm(lattice.step * lattice.shear_period(length), carriers_);
  }
  const Index rows = ceil_div(length / periods_, carriers_);
  const Index residues = std::min(carriers_, length);
  require_room(parts<Scalar> * rows, rows * residues * periods_, "the blocks of Algorithm 1",
               "use method 'best', shorter pulses or more subcarriers");
  // The lower triangles. A sample past the pulse's end is last in its block and is never read.
  blocks_.setZero(rows, rows * residues * periods_);
  const Index lags = rows * periods_;
  for (Index n = 0; n < periods_; ++n) {
    for (Index j = 0; j < residues; ++j) {
      auto block = blocks_.middleCols((n * residues + j) * rows, rows);
      for (Index v = 0; v < rows; ++v) {
        for (Index u = v; u < rows; ++u) {
          block(u, v) = sum.entry(j + u * carriers_, (u - v + n * rows) % lags);
        }
      }
    }
  }
  if (periods_ == 1) {
    factorize(blocks_, noise);
    return;
  }
  const Matrix<Complex> spectra =
      fft::forward_rows(blocks_.data(), rows * rows * residues, periods_);
  zak_blocks_ = spectra.reshaped(rows, spectra.size() / rows);
  blocks_.resize(0, 0);
  factorize(zak_blocks_, noise);
}

template <class Scalar>
void Whitener<Scalar>::apply(Factor factor, Vector<Scalar>& x) const {
  if (periods_ == 1) {
    apply_blocks(factor, blocks_.data(), blocks_.rows(), carriers_, x.data(), x.size());
    return;
  }
  const Index rows = zak_blocks_.rows();
  Matrix<Complex> spectra = fft::forward_rows(x.data(), rows * carriers_, periods_);
  for (Index bin = 0; bin < spectra.cols(); ++bin) {
    apply_blocks(factor, zak_blocks_.col(bin * rows * carriers_).data(), rows, carriers_,
                 spectra.col(bin).data(), spectra.rows());
  }
  x = fft::inverse_rows<Scalar>(spectra, periods_);
}

template class Whitener<double>;
template class Whitener<Complex>;

}  // namespace wssus
