// Bounds on the gain from both sides, each the top eigenvalue of one operator.
#pragma once

#include "wssus/geometry.hpp"
#include "wssus/scattering.hpp"

namespace wssus {

template <class Scalar>
struct SingularPair {
  Pair<Scalar> pulses;
  double squared_value = 0;
  bool converged = false;
};

/// The top singular pair of the mean shift operator Σ p S_μ, with Doppler phases counted from the
/// middle of the rx window. Its squared value is a lower bound on the pair's gain.
template <class Scalar>
SingularPair<Scalar> mean_shift_pair(const Scattering& scattering, const Windows& windows,
                                     bool cyclic, const View<Scalar>& start_tx);

/// No pulses of at most `length` samples have a higher gain. It is the top eigenvalue of
/// (B f)[d] = Σ_τ R_τ(d − τ) f[2τ − d], rounded up by the solver's residual.
double gain_upper_bound(const Scattering& scattering, Index length, bool cyclic);

}  // namespace wssus
