#include "scenes.hpp"
#include "wssus/link.hpp"

namespace {

template <class Scalar>
void cp_map(benchmark::State& state) {
  const wssus::Index taps = state.range(0);
  const wssus::Model model = scenes::eva(taps);
  const wssus::Vector<Scalar> pulse = scenes::gaussian(taps, model.lattice());
  wssus::ChannelMap<Scalar> map(model, {taps, taps, scenes::eva_offset(taps)});
  wssus::Vector<Scalar> image;
  for ([[maybe_unused]] auto run : state) {
    map.apply(wssus::Side::rx, pulse, pulse, image);
    benchmark::DoNotOptimize(image);
  }
}

void sinr_gradient(benchmark::State& state) {
  const wssus::Model model = scenes::eva(state.range(0));
  const auto pulse = scenes::gaussian(model.longest(), model.lattice());
  wssus::Link<double> link(model, {pulse.size(), pulse.size(), scenes::eva_offset(pulse.size())});
  wssus::PowerGradients<double> gradients;
  for ([[maybe_unused]] auto run : state) {
    benchmark::DoNotOptimize(link.evaluate(pulse, pulse, &gradients));
  }
}

}  // namespace

BENCHMARK_TEMPLATE(cp_map, double)->Apply(scenes::pulse_lengths);
BENCHMARK_TEMPLATE(cp_map, wssus::Complex)->Apply(scenes::pulse_lengths);
BENCHMARK(sinr_gradient)->Apply(scenes::pulse_lengths);
