#include "scenes.hpp"
#include "wssus/gabor.hpp"

namespace {

void tight_window(benchmark::State& state) {
  const wssus::Lattice lattice{state.range(1), state.range(2), 0};
  const auto window = scenes::gaussian(state.range(0), lattice);
  for ([[maybe_unused]] auto run : state) {
    benchmark::DoNotOptimize(wssus::frame_power<double>(window, lattice, -0.5, window));
  }
}

}  // namespace

BENCHMARK(tight_window)->Apply(scenes::gabor_sizes);
