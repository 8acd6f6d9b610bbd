// What the two halves of `Fading` share: a tap's gain over time, and interpolation.
#pragma once

#include <functional>

#include "wssus/fading.hpp"

namespace wssus {

/// A tap's gain, Σ_tones amplitude · exp(i 2π doppler t). Within a block of samples each tone is a
/// combination of the same few shapes, so phasors are only needed from block to block. Slow tones
/// share a short Taylor series; fast ones take their own cosine and sine.
class TapGain {
 public:
  /// So many samples of a few signals stay in a level-1 cache.
  static constexpr Index block = 256;

  explicit TapGain(const std::vector<Fading::Tone>& tones);

  /// Makes ready for the `count` samples from t = first.
  void prepare(Index first, Index count);

  /// The first `count` values of the prepared block with that number, in separate parts.
  void evaluate(Index number, Index count, double* real, double* imag) const;

  /// tones × signals: Σ_t x[t] exp(i 2π doppler t), for 0 ≤ t < count. fill(t, n, parts) writes n
  /// values of each signal from t on, into columns that hold real and imaginary parts in turn.
  [[nodiscard]] Matrix<Complex> spectrum(
      Index signals, Index count,
      const std::function<void(Index, Index, Matrix<double>&)>& fill) const;

 private:
  // Tone k is its value at `anchor_` times Σ_p (i · slope(k))^p · shape [first_shape(k) + p].
  [[nodiscard]] double slope(Index k) const;
  [[nodiscard]] Index first_shape(Index k) const { return waves_.size() > 0 ? 2 * k : 0; }
  [[nodiscard]] Vector<Complex> anchored(Index k, Index first, Index blocks) const;

  const std::vector<Fading::Tone>* tones_;
  Index terms_;
  Index length_ = block;  // of the shapes
  Index anchor_ = block / 2;
  Matrix<double> waves_;
  std::vector<const double*> shapes_;
  Matrix<double> weights_;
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
