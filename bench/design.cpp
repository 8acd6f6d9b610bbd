#include "scenes.hpp"
#include "wssus/optimize.hpp"

namespace {

// Set-up included, from a Gaussian and on one grid.
void whole_design(benchmark::State& state) {
  wssus::Goal goal;
  goal.noise = 1e-4;
  for ([[maybe_unused]] auto run : state) {
    const wssus::Model model = scenes::eva(state.range(0));
    const auto start = scenes::gaussian(model.longest(), model.lattice());
    wssus::Pair<double> pulses{start, start};
    const auto descent =
        wssus::optimize({&model}, pulses, scenes::eva_offset(start.size()), 0, goal);
    state.counters["iterations"] = static_cast<double>(descent.costs.size() - 1);
    state.counters["sinr_db"] = -10 / std::log(10) * descent.costs.back();
  }
}

}  // namespace

BENCHMARK(whole_design)->Apply(scenes::pulse_lengths);
