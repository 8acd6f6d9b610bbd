// Re Σ_n t_n², the term by which equalizing changes OQAM's interference. With h = Ã(G) γ,
//
//   t_n = i^(n1 + n2) Σ_t conj(h[t]) γ[t − n1 a] exp(i 2π n2 (t − center) / M).
//
// Summed over all n2, the square pairs sample t with 2·center + M/2 − t modulo M: no FFT needed.
#pragma once

#include "wssus/model.hpp"

namespace wssus {

template <class Scalar>
class OqamSum {
 public:
  /// `model` must outlive this object. `center` is a whole or half sample.
  OqamSum(const Model& model, double center);

  /// Weights for the subcarriers, in FFT order from the scored one.
  void weigh_subcarriers(const Vector<double>& weights) { mask_ = weights; }

  /// h covers the tx axis from `h_start`. Unless null, `by_h` and `by_tx` receive the derivatives
  /// by conj(h) and, at fixed h, by conj(tx).
  double evaluate(const Vector<Scalar>& h, Index h_start, const View<Scalar>& tx,
                  Vector<Scalar>* by_h, Vector<Scalar>* by_tx);

 private:
  double pair_up(Index symbol);

  const Model* model_;
  Index mirror_;
  Index period_;  // a multiple of M, long enough for vector loops
  Vector<Scalar> folded_;
  Vector<Scalar> partner_;
  Vector<double> mask_;  // of the subcarriers; empty where all count
};

}  // namespace wssus
