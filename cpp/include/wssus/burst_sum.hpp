// T = Σ_λ S_λ A(Γ) S_λ* over a finite set of slots. Some subcarriers are missing, so T has no
// Walnut form; each symbol and tap contributes a Toeplitz form that is applied by FFT.
#pragma once

#include "wssus/model.hpp"

namespace wssus {

template <class Scalar>
class BurstSum {
 public:
  /// `model` must outlive this object.
  BurstSum(const Model& model, const Burst& burst, const Windows& windows);

  /// result.tx = T̃(rx rx*) tx and result.rx = T(tx tx*) rx; their real parts in real arithmetic.
  void apply(const View<Scalar>& tx, const View<Scalar>& rx, Pair<Scalar>& result) const;

 private:
  const Model* model_;
  const Burst* burst_;
  Windows windows_;
  Correlations correlations_;
  Matrix<Complex> spectra_;  // of R_τ(Δ) Σ_m exp(i 2π m Δ / M), one column for each shape of R
};

}  // namespace wssus
