// Limited-memory BFGS with a weak Wolfe line search.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "wssus/types.hpp"

namespace wssus {

/// Returns the cost at its first argument and writes the gradient to its second.
using Cost = std::function<double(const Vector<double>&, Vector<double>&)>;

struct LbfgsOptions {
  int max_iterations = 5000;
  /// Converged once the last `patience` iterations together gained less than `tolerance`.
  double tolerance = 1e-5;
  int patience = 20;
  /// More pairs did not save iterations on real channels, and each costs memory traffic.
  int memory = 5;
  /// Called with the cost after each iteration; it may throw.
  std::function<void(double)> progress;
  /// Multiplies a gradient in place by a fixed, positive definite guess of the inverse Hessian.
  std::function<void(Vector<double>&)> precondition = nullptr;
};

enum class Stop : std::uint8_t { tolerance, stationary, iteration_limit };

struct Descent {
  std::vector<double> costs;  // at the start and after each iteration; never rising
  Stop stop = Stop::iteration_limit;
};

/// Improves x in place. x should have a norm near one, which sizes the first step.
Descent minimize(const Cost& cost, Vector<double>& x, const LbfgsOptions& options = {});

}  // namespace wssus
