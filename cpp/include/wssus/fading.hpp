// One realization of a channel: y[t] = Σ_paths amplitude · exp(i 2π doppler t) x[t − delay].
#pragma once

#include <map>
#include <vector>

#include "wssus/types.hpp"

namespace wssus {

class Fading {
 public:
  Fading(const Indices& delays, const View<double>& dopplers, const View<Complex>& amplitudes);

  /// `count` output samples from t = first, for a signal that starts at t = 0.
  [[nodiscard]] Vector<Complex> apply(const View<Complex>& signal, Index first, Index count) const;

  /// symbols × distinct delays (rising): Σ_s conj(rx[s]) h_τ[t + n·step] tx[t − τ] with
  /// t = s + rx_offset, where h_τ is the tap's gain over time. Cyclic pulses wrap.
  [[nodiscard]] Matrix<Complex> tap_responses(const View<Complex>& tx, const View<Complex>& rx,
                                              Index rx_offset, Index step, Index symbols,
                                              bool cyclic) const;

 private:
  struct Tone {
    double doppler;
    Complex amplitude;
  };
  static Vector<Complex> gains(const std::vector<Tone>& tones, Index first, Index count);

  std::map<Index, std::vector<Tone>> taps_;
};

}  // namespace wssus
