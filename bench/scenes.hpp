// The inputs that the C++ benchmarks share.
#pragma once

#include <benchmark/benchmark.h>

#include <array>

#include "wssus/model.hpp"

namespace scenes {

using wssus::Index;

/// EVA at 972 Hz with 15 kHz spacing, a 7% prefix and pulses of four symbols.
inline wssus::Model eva(Index taps) {
  constexpr std::array delays_ns{0, 30, 150, 310, 370, 710, 1090, 1730, 2510};
  constexpr std::array powers_db{0.0, -1.5, -1.4, -3.6, -0.6, -9.1, -7.0, -12.0, -16.9};
  constexpr int angles = 6;
  const Index subcarriers = taps / 4;
  const double rate = 15e3 * static_cast<double>(subcarriers);
  std::vector<wssus::Path> paths;
  for (std::size_t i = 0; i < delays_ns.size(); ++i) {
    const auto delay = static_cast<Index>(std::llround(delays_ns[i] * 1e-9 * rate));
    for (int k = 0; k < angles; ++k) {
      const double doppler = 972 / rate * std::cos(wssus::pi * (k + 0.5) / (2 * angles));
      paths.push_back({delay, doppler, std::pow(10, powers_db[i] / 10)});
      paths.push_back({delay, -doppler, paths.back().power});
    }
  }
  return {wssus::Scattering(paths), {subcarriers * 137 / 128, subcarriers, 0}, taps};
}

inline Index eva_offset(Index taps) {
  return taps / 1024;
}

inline wssus::Vector<double> gaussian(Index length, const wssus::Lattice& lattice) {
  const double half = static_cast<double>(length - 1) / 2;
  const auto width = static_cast<double>(lattice.step * lattice.subcarriers);
  const Eigen::ArrayXd time = Eigen::ArrayXd::LinSpaced(length, -half, half);
  return (-wssus::pi / width * time.square()).exp().matrix().normalized();
}

inline void pulse_lengths(benchmark::internal::Benchmark* runs) {
  runs->ArgName("taps")->Arg(1024)->Arg(8192)->Arg(65536)->Unit(benchmark::kMicrosecond);
}

inline void gabor_sizes(benchmark::internal::Benchmark* runs) {
  runs->ArgNames({"L", "a", "M"})->Unit(benchmark::kMicrosecond);
  runs->Args({8192, 1024, 2048})->Args({65536, 512, 1024})->Args({61440, 1024, 1280});
}

}  // namespace scenes
