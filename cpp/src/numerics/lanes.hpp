// Eight complex signals side by side, and their Fourier transform. pocketfft fixes its vector
// width at compile time, so a portable build gets only two lanes from it; these passes are
// compiled for each instruction set.
#pragma once

#include <array>
#include <cstring>
#include <numeric>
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

/// One column of Lanes, for arithmetic that the compiler turns into vector loops.
struct Eight {
  std::array<double, lane_count> re;
  std::array<double, lane_count> im;

  static Eight load(const Lanes& lanes, Index t) {
    Eight value{};
    std::memcpy(&value, lanes.data() + 2 * lane_count * t, sizeof(Eight));
    return value;
  }

  void store(Lanes& lanes, Index t) const {
    std::memcpy(lanes.data() + 2 * lane_count * t, this, sizeof(Eight));
  }

  template <class Make>
  static Eight each(const Make& make) {
    Eight value{};
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      make(lane, value.re[lane], value.im[lane]);
    }
    return value;
  }

  [[nodiscard]] Eight conj() const {
    return each([&](std::size_t i, double& x, double& y) {
      x = re[i];
      y = -im[i];
    });
  }

  Eight operator+(const Eight& other) const {
    return each([&](std::size_t i, double& x, double& y) {
      x = re[i] + other.re[i];
      y = im[i] + other.im[i];
    });
  }

  Eight operator*(const Eight& other) const {
    return each([&](std::size_t i, double& x, double& y) {
      x = re[i] * other.re[i] - im[i] * other.im[i];
      y = re[i] * other.im[i] + im[i] * other.re[i];
    });
  }

  Eight operator*(Complex factor) const {
    return each([&](std::size_t i, double& x, double& y) {
      x = re[i] * factor.real() - im[i] * factor.imag();
      y = re[i] * factor.imag() + im[i] * factor.real();
    });
  }

  Eight operator*(double factor) const {
    return each([&](std::size_t i, double& x, double& y) {
      x = re[i] * factor;
      y = im[i] * factor;
    });
  }

  [[nodiscard]] Complex sum() const {
    return {std::accumulate(re.begin(), re.end(), 0.0), std::accumulate(im.begin(), im.end(), 0.0)};
  }
};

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
