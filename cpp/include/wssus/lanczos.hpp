// The top eigenpair of a Hermitian operator, by thick-restart Lanczos:
//
//   A V = V H + β v eᵀ,   V: n × m orthonormal (fully reorthogonalized), H: m × m real.
//
// A generalized problem A x = λ B x goes through a whitener W with Wᴴ B W = I.
#pragma once

#include <functional>

#include "wssus/types.hpp"

namespace wssus {

/// Writes the image of its first argument to its second.
template <class Scalar>
using Operator = std::function<void(const View<Scalar>&, Vector<Scalar>&)>;

struct LanczosOptions {
  /// On ‖A x − λ x‖, relative to the largest |λ| seen.
  double tolerance = 1e-10;
  int max_products = 2000;
  int basis_size = 30;
};

template <class Scalar>
struct Eigenpair {
  double value = 0;
  Vector<Scalar> vector;  // unit norm
  double residual = 0;
  int products = 0;
  bool converged = false;
};

template <class Scalar>
Eigenpair<Scalar> top_eigenpair(const Operator<Scalar>& apply, const View<Scalar>& start,
                                const LanczosOptions& options = {});

}  // namespace wssus
