// The inverse of a real, positive definite Toeplitz matrix, by Gohberg and Semencul's formula
//
//     T⁻¹ = (A Aᵀ − B Bᵀ) / e.
//
// A and B are lower triangular Toeplitz matrices of T's prediction filter and of its mirror image,
// and e is the prediction error. Set-up costs order², and a product six FFTs.
#pragma once

#include "wssus/types.hpp"

namespace wssus {

class ToeplitzInverse {
 public:
  /// `column` begins T's first column. Up to `length` it is continued with the greatest entropy.
  ToeplitzInverse(const View<double>& column, Index length);

  [[nodiscard]] Index length() const { return length_; }

  [[nodiscard]] Vector<double> apply(const View<double>& x) const;

 private:
  Index length_;
  Index size_;
  Vector<Complex> filter_;
  Vector<Complex> mirrored_;
};

}  // namespace wssus
