// Designs a pulse pair with the core alone. Delays are samples and Doppler cycles per sample.
#include <exception>
#include <iostream>
#include <wssus/link.hpp>
#include <wssus/optimize.hpp>

int main() try {
  constexpr wssus::Index taps = 256;
  constexpr double noise = 1e-3;
  const wssus::Scattering channel({{0, 1e-3, 1}, {0, -1e-3, 1}, {3, 5e-4, 0.5}, {3, -5e-4, 0.5}});
  const wssus::Model model(channel, {80, 64, 0}, taps);

  const Eigen::ArrayXd time = Eigen::ArrayXd::LinSpaced(taps, -127.5, 127.5);
  const wssus::Vector<double> gaussian = (-wssus::pi / (80 * 64) * time.square()).exp();
  wssus::Pair<double> pulses{gaussian, gaussian};
  wssus::Goal goal;
  goal.noise = noise;
  const wssus::Descent descent = wssus::optimize({&model}, pulses, 1, 0, goal);

  const wssus::Powers powers =
      wssus::Link<double>(model, {taps, taps, 1}).evaluate(pulses.tx, pulses.rx);
  std::cout << "SINR " << 10 * std::log10(powers.gain / (noise + powers.interference))
            << " dB after " << descent.costs.size() - 1 << " iterations\n";
  return descent.stop == wssus::Stop::iteration_limit ? 1 : 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
