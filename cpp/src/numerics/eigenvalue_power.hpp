// The scalar part of raising a positive semidefinite operator to a power, block by block.
#pragma once

#include <algorithm>
#include <limits>

#include "numerics/dense.hpp"
#include "wssus/gabor.hpp"

namespace wssus {

/// Maps eigenvalues to their power, and remembers the extreme ones.
class EigenvaluePower {
 public:
  explicit EigenvaluePower(double power) : power_(power) {}

  /// `largest` is the block's; an eigenvalue within its rounding counts as zero.
  double operator()(double eigenvalue, double largest) {
    lowest_ = std::min(lowest_, std::max(eigenvalue, 0.0));
    highest_ = std::max(highest_, eigenvalue);
    if (eigenvalue <= 4 * std::numeric_limits<double>::epsilon() * largest) {
      return power_ == 0 ? 1 : 0;
    }
    return power_ == -0.5 ? 1 / std::sqrt(eigenvalue) : std::pow(eigenvalue, power_);
  }

  /// columns ← block^power · columns. Reads the block's lower triangle.
  template <class Scalar>
  void apply(const Matrix<Scalar>& block, Matrix<Scalar>& columns) {
    const HermitianEigen<Scalar> eigen(block);
    Matrix<Scalar> rotated = multiply(Matrix<Scalar>(eigen.vectors.adjoint()), columns);
    for (Index i = 0; i < block.rows(); ++i) {
      rotated.row(i) *= (*this)(eigen.values[i], eigen.values[block.rows() - 1]);
    }
    columns = multiply(eigen.vectors, rotated);
  }

  template <class Scalar>
  [[nodiscard]] FramePower<Scalar> with_bounds(Vector<Scalar> signal) const {
    return {std::move(signal), lowest_, highest_};
  }

 private:
  double power_;
  double lowest_ = std::numeric_limits<double>::infinity();
  double highest_ = 0;
};

}  // namespace wssus
