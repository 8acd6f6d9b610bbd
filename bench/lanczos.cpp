#include "scenes.hpp"
#include "wssus/half_step.hpp"

namespace {

void best_receiver(benchmark::State& state) {
  const wssus::Model model = scenes::eva(state.range(0));
  const auto pulse = scenes::gaussian(model.longest(), model.lattice());
  for ([[maybe_unused]] auto run : state) {
    const auto top = wssus::sinr_step<double>(model, wssus::Side::rx, pulse, pulse,
                                              scenes::eva_offset(pulse.size()), 1e-4);
    state.counters["products"] = top.products;
  }
}

}  // namespace

BENCHMARK(best_receiver)->Apply(scenes::pulse_lengths);
