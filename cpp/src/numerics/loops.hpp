// Typed forms of the kernels, and the index loops that the operators share.
#pragma once

#include <algorithm>

#include "numerics/kernels.hpp"
#include "wssus/types.hpp"

namespace wssus {

/// Doubles in one scalar.
template <class Scalar>
inline constexpr Index parts = is_complex<Scalar> ? 2 : 1;

// The standard lays out a complex array as real and imaginary parts in turn.
template <class Scalar>
const double* doubles(const Scalar* values) {
  return reinterpret_cast<const double*>(values);
}

template <class Scalar>
double* doubles(Scalar* values) {
  return reinterpret_cast<double*>(values);
}

/// out += scale · x · y, or scale · x · conj(y).
template <bool Conjugate = false, class Scalar>
void add_product(Index n, Scalar scale, const Scalar* x, const Scalar* y, Scalar* out) {
  if constexpr (is_complex<Scalar>) {
    kernels().add_complex_product(n, doubles(&scale), doubles(x), doubles(y), Conjugate ? -1 : 1,
                                  doubles(out));
  } else {
    kernels().add_product(n, scale, x, y, out);
  }
}

/// Cuts [begin, end) at the multiples of `period`, and calls visit(t, t mod period, count).
template <class Visit>
void for_each_period(Index begin, Index end, Index period, const Visit& visit) {
  Index phase = floor_mod(begin, period);
  for (Index t = begin; t < end; phase = 0) {
    const Index count = std::min(period - phase, end - t);
    visit(t, phase, count);
    t += count;
  }
}

/// Calls visit(t, index into the pulse, count) for the runs of [begin, end) that a pulse covers
/// if it starts at t = start. A cyclic pulse repeats.
template <class Visit>
void for_each_overlap(Index begin, Index end, Index start, Index length, bool cyclic,
                      const Visit& visit) {
  const Index from = cyclic ? begin - start : std::max<Index>(begin - start, 0);
  const Index to = cyclic ? end - start : std::min(end - start, length);
  for_each_period(from, to, length,
                  [&](Index t, Index index, Index count) { visit(t + start, index, count); });
}

/// Rows for columns of `length` doubles that are read side by side. An odd number of cache lines
/// keeps power-of-two lengths from landing in the same cache sets.
inline Index staggered(Index length) {
  return 16 * (ceil_div(length, 8) / 2) + 8;
}

/// The least multiple of `period` over which a vector loop repays its call.
inline Index vector_period(Index period) {
  return period * ceil_div(96, period);
}

/// exp(i 2π frequency (first + k)) for 0 ≤ k < count, at two sines for every 64 values.
inline Vector<Complex> phasor_ramp(double frequency, double first, Index count) {
  const Index block = std::min<Index>(count, 64);
  Vector<Complex> within(block);
  for (Index k = 0; k < block; ++k) {
    within[k] = phasor(frequency * static_cast<double>(k));
  }
  Vector<Complex> ramp(count);
  for (Index start = 0; start < count; start += block) {
    const Index n = std::min(block, count - start);
    ramp.segment(start, n) =
        phasor(frequency * (first + static_cast<double>(start))) * within.head(n);
  }
  return ramp;
}

}  // namespace wssus
