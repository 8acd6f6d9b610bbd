// Scalars and arrays of the core. Time is in samples and frequency in cycles per sample.
// Templates on `Scalar` exist for `double` and `Complex`.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <complex>
#include <cstdint>
#include <type_traits>

namespace wssus {

using Eigen::Index;
using Complex = std::complex<double>;

template <class Scalar>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
template <class Scalar>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
template <class Scalar>
using View = Eigen::Ref<const Vector<Scalar>>;
template <class Scalar>
using Span = Eigen::Ref<Vector<Scalar>>;
using Indices = Vector<Index>;

template <class Scalar>
inline constexpr bool is_complex = std::is_same_v<Scalar, Complex>;

inline constexpr double pi = 3.141592653589793238462643383279502884;

enum class Side : std::uint8_t { tx, rx };

/// exp(i 2π turns). Whole turns are removed first, so that long times keep their precision.
inline Complex phasor(double turns) {
  const double fraction = turns - std::nearbyint(turns);
  return fraction == 0 ? Complex(1) : std::polar(1.0, 2 * pi * fraction);
}

/// The value itself, or its real part where the arithmetic is real.
template <class Scalar>
Scalar narrow(Complex value) {
  if constexpr (is_complex<Scalar>) {
    return value;
  } else {
    return value.real();
  }
}

inline Index floor_mod(Index value, Index modulus) {
  const Index remainder = value % modulus;
  return remainder < 0 ? remainder + modulus : remainder;
}

inline Index floor_div(Index value, Index divisor) {
  return (value - floor_mod(value, divisor)) / divisor;
}

inline Index ceil_div(Index value, Index divisor) {
  return -floor_div(-value, divisor);
}

}  // namespace wssus
