// What the two halves of `Fading` share: a tap's gain over time, and interpolation.
#pragma once

#include "wssus/fading.hpp"

namespace wssus {

/// Σ_tones amplitude · exp(i 2π doppler t) over a stretch of time, in separate parts.
class TapGain {
 public:
  void evaluate(const std::vector<Fading::Tone>& tones, Index first, Index count);

  [[nodiscard]] const double* real() const { return real_.data(); }
  [[nodiscard]] const double* imag() const { return imag_.data(); }

 private:
  Vector<double> real_;
  Vector<double> imag_;
};

/// Polynomial interpolation at Chebyshev's nodes on [−1, 1].
class ChebyshevNodes {
 public:
  /// Enough of them to give exp(i·phase·x) to about 1e-12.
  explicit ChebyshevNodes(double phase);

  [[nodiscard]] Index size() const { return nodes_.size(); }
  [[nodiscard]] double operator[](Index k) const { return nodes_[k]; }

  /// Node k's weight in the value at x is term(k, x) / total(x).
  [[nodiscard]] double term(Index k, double x) const {
    return weights_[k] / (x == nodes_[k] ? 1e-200 : x - nodes_[k]);
  }
  [[nodiscard]] double total(double x) const;

 private:
  Vector<double> nodes_;
  Vector<double> weights_;
};

/// out[j] = sinc(first + j − delay) for 0 ≤ j < count.
void sample_sinc(double delay, Index first, Index count, double* out);

/// The largest |doppler|.
double fastest(const std::vector<Fading::Tone>& tones);

}  // namespace wssus
