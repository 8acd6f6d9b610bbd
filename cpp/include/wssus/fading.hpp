// One realization of a channel: y[t] = Σ_paths amplitude · exp(i 2π doppler t) x(t − delay), where
// x(t − delay) = Σ_l sinc(l − delay) x[t − l] between samples. The sinc is never cut.
#pragma once

#include <vector>

#include "wssus/modem.hpp"

namespace wssus {

class Fading {
 public:
  struct Tone {
    double doppler;
    Complex amplitude;
  };
  struct Tap {
    double delay;
    std::vector<Tone> tones;
  };

  Fading(const Indices& delays, const View<double>& dopplers, const View<Complex>& amplitudes);

  /// With delays that may fall between samples.
  static Fading exact(const View<double>& delays, const View<double>& dopplers,
                      const View<Complex>& amplitudes);

  /// `count` output samples from t = first, for a signal that starts at t = 0.
  [[nodiscard]] Vector<Complex> apply(const View<Complex>& signal, Index first, Index count) const;

  /// The same for each column. With a `period`, the input is the endless sum of the signal's copies
  /// at that distance, with alternating signs so that no line lies on the sinc's jump.
  [[nodiscard]] Matrix<Complex> apply_each(const SymbolView& signals, Index first, Index count,
                                           Index period = 0) const;

  /// symbols × distinct delays (rising): Σ_s conj(rx[s]) h_τ[t + n·step] tx[t − τ] with
  /// t = s + rx_offset, where h_τ is the tap's gain over time. Cyclic pulses wrap. Delays are
  /// whole.
  [[nodiscard]] Matrix<Complex> tap_responses(const View<Complex>& tx, const View<Complex>& rx,
                                              Index rx_offset, Index step, Index symbols,
                                              bool cyclic) const;

  /// The 2Q + 1 middle diagonals of each symbol's channel matrix. Row m of column
  /// n (2Q + 1) + Q + q is the path from subcarrier m to m − q. The schedule places rx, and tx
  /// starts `rx_offset` samples earlier. The pulses keep their scale.
  [[nodiscard]] Matrix<Complex> diagonals(const View<Complex>& tx, const View<Complex>& rx,
                                          Index rx_offset, const Schedule& schedule,
                                          Index neighbors, bool cyclic) const;

 private:
  Fading() = default;

  std::vector<Tap> taps_;  // by rising delay
  bool whole_ = true;
};

}  // namespace wssus
