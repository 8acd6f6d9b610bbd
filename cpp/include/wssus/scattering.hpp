// A scattering function as weighted points, grouped into taps of equal delay.
#pragma once

#include <vector>

#include "wssus/types.hpp"

namespace wssus {

struct Path {
  Index delay = 0;
  double doppler = 0;
  double power = 1;
};

class Scattering {
 public:
  struct Line {
    double doppler;
    double power;
  };
  struct Tap {
    Index delay;
    double power;
    std::vector<Line> spectrum;  // by rising Doppler
  };

  /// Merges equal points and scales the powers to sum to one.
  explicit Scattering(std::vector<Path> paths);

  [[nodiscard]] const std::vector<Tap>& taps() const { return taps_; }
  [[nodiscard]] Index tap_count() const { return delays_.size(); }
  [[nodiscard]] const Indices& delays() const { return delays_; }
  /// Whether every tap's spectrum is even, which makes every correlation real.
  [[nodiscard]] bool symmetric() const { return symmetric_; }
  /// Whether all taps share one spectrum.
  [[nodiscard]] bool separable() const { return separable_; }

 private:
  std::vector<Tap> taps_;
  Indices delays_;
  bool symmetric_ = true;
  bool separable_ = true;
};

/// R_τ(Δ) = Σ_ν p(τ, ν) exp(i 2π ν Δ) at Δ = first + stride·k, for 0 ≤ k < count.
class Correlations {
 public:
  Correlations(const Scattering& scattering, Index first, Index stride, Index count);

  /// R_τ = scale(tap) · shapes().col(shape_of(tap)); separable channels store a single shape.
  [[nodiscard]] const Matrix<Complex>& shapes() const { return shapes_; }
  [[nodiscard]] Index shape_of(Index tap) const { return shapes_.cols() == 1 ? 0 : tap; }
  [[nodiscard]] double scale(Index tap) const { return scales_[tap]; }

  [[nodiscard]] Complex operator()(Index tap, Index k) const {
    return scales_[tap] * shapes_(k, shape_of(tap));
  }

 private:
  Matrix<Complex> shapes_;
  Vector<double> scales_;
};

}  // namespace wssus
