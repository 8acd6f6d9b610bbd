#include "wssus/modem.hpp"

#include "scenes.hpp"

namespace {

void modulate_and_demodulate(benchmark::State& state) {
  const wssus::Lattice lattice{state.range(1), state.range(2), 0};
  const auto pulse = scenes::gaussian(4 * lattice.subcarriers, lattice);
  const wssus::Matrix<wssus::Complex> symbols =
      wssus::Matrix<wssus::Complex>::Random(lattice.subcarriers, state.range(0) / lattice.step);
  for ([[maybe_unused]] auto run : state) {
    const auto signal = wssus::modulate<double>(symbols, pulse, lattice);
    benchmark::DoNotOptimize(
        wssus::demodulate<double>(signal, 0, pulse, 0, lattice, symbols.cols()));
  }
  state.SetItemsProcessed(static_cast<wssus::Index>(state.iterations()) * state.range(0));
}

}  // namespace

BENCHMARK(modulate_and_demodulate)->Apply(scenes::gabor_sizes);
