// T = Σ_λ S_λ A(Γ) S_λ* over the whole lattice, in Walnut form. The sum over M subcarriers
// leaves only the diagonals s − t = kM, and the sum over symbols makes each periodic up to the
// shear's phase:
//
//   T[s, s − kM] = M Σ_τ R_τ(kM) Φ_k[s − τ],
//   Φ_k[j] = Σ_n exp(i 2π n k shear) γ[j − na] conj(γ[j − na − kM]).
#pragma once

#include <vector>

#include "wssus/model.hpp"

namespace wssus {

template <class Scalar>
class LatticeSum {
 public:
  /// `model` must outlive this object.
  LatticeSum(const Model& model, const Windows& windows);

  /// Builds the operator that acts on `side`: T(tx tx*) on rx, or its adjoint T̃(rx rx*) on tx.
  /// `other` is the pulse of the opposite side.
  void build(Side side, const View<Scalar>& other);

  /// result = T · x, for the operator built last.
  void apply(const View<Scalar>& x, Vector<Scalar>& result) const;

  /// T[s, s − kM] for k ≥ 0, of the operator built last.
  [[nodiscard]] Scalar entry(Index s, Index k) const;

  /// ⟨rx, T(tx tx*) rx⟩ for each rx offset, in place of the windows' own.
  Vector<double> totals(const View<Scalar>& tx, const View<Scalar>& rx, const Indices& offsets);

 private:
  [[nodiscard]] Scalar twist(Index k, Index symbols) const;
  [[nodiscard]] double mirror_weight(Index k) const;
  template <class Visit>
  void for_each_run(Index k, Index length, const Visit& visit) const;
  void fold(Index k, const View<Scalar>& pulse);
  void unfold(Index k, Index first, Span<Scalar> out) const;
  void filter_fold(Side side, Index k);

  const Model* model_;
  Windows windows_;
  Index step_;
  Index period_;  // a multiple of the step, long enough for vector loops
  Index lags_;
  Matrix<Scalar> diagonals_;  // period × lags
  Vector<Scalar> folded_;
  Vector<Scalar> unfolded_;
  Vector<Scalar> rotated_;
  Vector<Scalar> tap_weights_;
  Indices tap_shifts_;
  std::vector<const double*> rows_;
  std::vector<double> row_weights_;
};

}  // namespace wssus
