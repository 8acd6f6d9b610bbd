// A low-rank factorization of the taps' time correlations over a window of `length` samples:
//
//   R_τ(t − s) = b[s]ᵀ W_τ b[t],   b[s] real with `rank` entries, W_τ Hermitian.
//
// All taps share b. The rank is about 5 for mobile channels, whatever the length.
#pragma once

#include <vector>

#include "wssus/scattering.hpp"

namespace wssus {

class DopplerBasis {
 public:
  /// `tolerance` bounds the error in the gain of unit-norm pulses.
  DopplerBasis(const Scattering& scattering, Index length, double tolerance);

  /// Row s is b[s], for s < length; a few rows of padding follow. Any leading rows serve a shorter
  /// window.
  [[nodiscard]] const Matrix<double>& functions() const { return functions_; }

  /// coupled = W_tap · coefficients. Real arithmetic uses Re W, the channel's even part.
  template <class Scalar>
  void couple(Index tap, const View<Scalar>& coefficients, Span<Scalar> coupled) const;

  /// Entry k is Σ_taps cᴴ W_tap c, where c is column k + delay − first delay of `coefficients`.
  /// It takes transforms whose number does not grow with the taps.
  [[nodiscard]] Vector<double> sliding_gains(const Indices& delays,
                                             const Matrix<Complex>& coefficients) const;
  /// Whether that is quicker on so many `columns` than `couple` for each tap at each of `shifts`.
  [[nodiscard]] bool sliding_pays(Index columns, Index shifts) const;

 private:
  Matrix<double> functions_;
  Vector<double> powers_;
  std::vector<Matrix<Complex>> factors_;  // W = F Fᴴ; empty where W = power · I
};

}  // namespace wssus
