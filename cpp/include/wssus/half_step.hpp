// The half-steps of Algorithms 1 and 2: the best pulse of one side, given the other.
// The pulse of `side` is the start; the result takes over its phase.
#pragma once

#include "wssus/lanczos.hpp"
#include "wssus/model.hpp"

namespace wssus {

/// The top eigenpair of A. Its value is the gain.
template <class Scalar>
Eigenpair<Scalar> gain_step(const Model& model, Side side, const View<Scalar>& tx,
                            const View<Scalar>& rx, Index rx_offset);

/// The top eigenpair of the pencil (A, T + noise) on the whole lattice. Its value ρ gives the
/// paper's SINR as ρ / (1 − ρ).
template <class Scalar>
Eigenpair<Scalar> sinr_step(const Model& model, Side side, const View<Scalar>& tx,
                            const View<Scalar>& rx, Index rx_offset, double noise);

}  // namespace wssus
