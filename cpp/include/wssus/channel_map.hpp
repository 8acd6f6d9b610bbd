// The CP map A(Γ) = Σ p S Γ S* and its adjoint Ã, applied to vectors and never stored.
#pragma once

#include <vector>

#include "wssus/delay_correlator.hpp"
#include "wssus/model.hpp"

namespace wssus {

template <class Scalar>
class ChannelMap {
 public:
  /// `model` must outlive this object.
  ChannelMap(const Model& model, const Windows& windows);

  /// A(tx tx*) rx for Side::rx, and Ã(rx rx*) tx for Side::tx.
  void apply(Side side, const View<Scalar>& tx, const View<Scalar>& rx, Vector<Scalar>& result);

  /// The steps of `apply`, for callers that share work between both sides. `weigh` fills the
  /// weights for `correlator().synthesize` and returns the gain ⟨rx, A(tx tx*) rx⟩.
  double weigh(const Vector<Scalar>& reach, const View<Scalar>& rx, Matrix<Scalar>& weights);
  DelayCorrelator<Scalar>& correlator() { return correlator_; }

 private:
  const Model* model_;
  std::vector<Index> taps_;  // those that carry some of tx into the rx window
  DelayCorrelator<Scalar> correlator_;
  Matrix<Scalar> coefficients_;
  Matrix<Scalar> weights_;
  Vector<Scalar> reach_;
  Vector<Scalar> reach_sum_;
};

}  // namespace wssus
