// Literal time-frequency shifts, and a fixture that repeats a test for each instruction set.
#pragma once

#include <gtest/gtest.h>

#include <string>

#include "wssus/geometry.hpp"
#include "wssus/simd.hpp"

namespace wssus::test {

class EachInstructionSet : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override { use_instruction_set(GetParam()); }
};

/// Samples [first, first + count) of S_(delay, frequency) x.
template <class Scalar>
Vector<Complex> shifted(const Vector<Scalar>& x, Index delay, double frequency, Index first,
                        Index count, bool cyclic) {
  Vector<Complex> result = Vector<Complex>::Zero(count);
  for (Index t = first; t < first + count; ++t) {
    const Index source = cyclic ? floor_mod(t - delay, x.size()) : t - delay;
    if (source >= 0 && source < x.size()) {
      result[t - first] = phasor(frequency * static_cast<double>(t)) * x[source];
    }
  }
  return result;
}

inline double frequency_of(const Lattice& lattice, Index symbol, Index subcarrier) {
  return (static_cast<double>(subcarrier) + lattice.shear * static_cast<double>(symbol)) /
         static_cast<double>(lattice.subcarriers);
}

template <class Scalar>
Vector<Scalar> random_pulse(Index length) {
  return Vector<Scalar>::Random(length).normalized();
}

}  // namespace wssus::test
