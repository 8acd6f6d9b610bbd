// Eight complex signals side by side, and their Fourier transform. pocketfft fixes its vector
// width at compile time, so a portable build gets only two lanes from it; these passes are
// compiled for each instruction set.
#pragma once

#include <vector>

#include "wssus/types.hpp"

namespace wssus {

inline constexpr Index lane_count = 8;

/// Column t holds sample t of each signal: the real parts, then the imaginary ones.
using Lanes = Eigen::Matrix<double, 2 * lane_count, Eigen::Dynamic>;

inline Complex lane_at(const Lanes& lanes, Index t, Index lane) {
  return {lanes(lane, t), lanes(lane_count + lane, t)};
}

inline void set_lane(Lanes& lanes, Index t, Index lane, Complex value) {
  lanes(lane, t) = value.real();
  lanes(lane_count + lane, t) = value.imag();
}

class LaneTransform {
 public:
  explicit LaneTransform(Index n);

  /// Whether n's prime factors are small enough for vector passes. Other sizes work, more slowly.
  static bool suits(Index n);

  /// Transforms the n columns from `first` on, in place and without scale.
  void operator()(Lanes& lanes, bool is_forward, Index first = 0);

 private:
  struct Pass {
    Index radix;
    std::vector<Complex> twiddles;
    std::vector<Complex> roots;
  };

  Index n_;
  std::vector<Pass> passes_;
  Lanes spare_;
};

}  // namespace wssus
