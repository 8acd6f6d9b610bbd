#include "wssus/link.hpp"

#include "support.hpp"

namespace wssus::test {
namespace {

struct Scene {
  Lattice lattice;
  Windows windows;
  Index taps;
  ModelOptions options;
};

std::vector<Path> paths_of(const Scene& scene, bool symmetric) {
  const double bin = scene.options.cyclic ? 1 / static_cast<double>(scene.windows.tx_length) : 7e-4;
  std::vector<Path> paths;
  for (Index tap = 0; tap < scene.taps; ++tap) {
    const double doppler = bin * static_cast<double>(1 + tap % 7);
    paths.push_back({tap, doppler, 0.5 / static_cast<double>(scene.taps)});
    paths.push_back({tap, symmetric ? -doppler : 0, paths.back().power});
  }
  return paths;
}

template <class Scalar>
Powers literal_powers(const Scene& scene, const std::vector<Path>& paths,
                      const Pair<Scalar>& pulses) {
  const Lattice& lattice = scene.lattice;
  const Windows& windows = scene.windows;
  const ModelOptions& options = scene.options;
  const Index reach = (windows.tx_length + windows.rx_length + scene.taps) / lattice.step + 2;
  Index first = options.cyclic ? 0 : -reach;
  Index last = options.cyclic ? windows.tx_length / lattice.step - 1 : reach;
  Indices active = Indices::LinSpaced(lattice.subcarriers, 0, lattice.subcarriers - 1);
  if (options.burst) {
    first = options.burst->first_symbol;
    last = options.burst->last_symbol;
    active = options.burst->subcarriers;
  }
  const auto amplitude = [&](const Path& path, Index n, Index m) {
    const double frequency = frequency_of(lattice, n, m);
    return phasor(-frequency * static_cast<double>(path.delay)) *
           pulses.rx.dot(shifted(pulses.tx, n * lattice.step + path.delay, frequency + path.doppler,
                                 windows.rx_offset, windows.rx_length, options.cyclic));
  };
  Powers powers;
  double squares = 0;
  for (Index n = first; n <= last; ++n) {
    for (const Index m : active) {
      Complex t = 0;
      for (const Path& path : paths) {
        const Complex value = amplitude(path, n, m);
        (n == 0 && m == 0 ? powers.gain : powers.interference) += path.power * std::norm(value);
        t += options.equalized_oqam ? path.power * std::conj(amplitude(path, 0, 0)) * value : 0;
      }
      t *= phasor(static_cast<double>(n + m) / 4 - 2.5 * frequency_of(lattice, 0, m));
      squares += n == 0 && m == 0 ? 0 : std::real(t * t);
    }
  }
  if (options.equalized_oqam) {
    powers.interference = (powers.interference + squares / powers.gain) / 2;
  }
  return powers;
}

template <class Scalar>
void check(const Scene& scene) {
  const std::vector<Path> paths = paths_of(scene, !is_complex<Scalar>);
  const auto [tx_length, rx_length, offset] = scene.windows;
  const Model model(Scattering(paths), scene.lattice, std::max(tx_length, rx_length),
                    scene.options);
  const Pair<Scalar> pulses{random_pulse<Scalar>(tx_length), random_pulse<Scalar>(rx_length)};
  Link<Scalar> link(model, scene.windows, 2.5);
  PowerGradients<Scalar> by;
  const Powers fast = link.evaluate(pulses.tx, pulses.rx, &by);
  const Powers slow = literal_powers(scene, paths, pulses);
  EXPECT_NEAR(fast.gain, slow.gain, 1e-12);
  EXPECT_NEAR(fast.interference, slow.interference, 1e-11);

  const Matrix<double> scan = powers_by_offset<Scalar>(
      model, pulses.tx, pulses.rx, Indices::LinSpaced(9, offset - 4, offset + 4), 2.5);
  EXPECT_NEAR(scan(4, 0), slow.gain, 1e-12);
  EXPECT_NEAR(scan(4, 1), slow.interference, 1e-11);

  const Vector<Scalar> dtx = 1e-6 * random_pulse<Scalar>(tx_length);
  const Vector<Scalar> drx = 1e-6 * random_pulse<Scalar>(rx_length);
  const double change = link.evaluate(pulses.tx + dtx, pulses.rx + drx).interference -
                        link.evaluate(pulses.tx - dtx, pulses.rx - drx).interference;
  EXPECT_NEAR(change, 4 * std::real(by.interference.tx.dot(dtx) + by.interference.rx.dot(drx)),
              1e-13);
}

using LinkTest = EachInstructionSet;

TEST_P(LinkTest, MatchesTheLiteralSums) {
  const Burst burst{-1, 2, (Indices(3) << 0, 1, 3).finished()};
  const std::vector<Scene> scenes{
      {{5, 4, 0}, {23, 17, 3}, 3, {}},
      {{1, 1, 0}, {1, 1, 0}, 1, {}},
      {{7, 3, 0.5}, {9, 31, -5}, 9, {}},
      {{150, 2, 0}, {300, 290, 2}, 4, {}},
      {{900, 1, 0}, {700, 700, 100}, 300, {}},
      {{6, 4, 0.5}, {24, 24, 30}, 5, {true, false, 1e-15, {}}},
      {{2, 4, 0}, {19, 22, 1}, 3, {false, true, 1e-15, {}}},
      {{3, 6, 0}, {24, 24, 1}, 3, {true, true, 1e-15, {}}},
      {{5, 4, 0.5}, {23, 17, 3}, 3, {false, false, 1e-15, burst}},
      {{2, 4, 0}, {19, 22, 1}, 3, {false, true, 1e-15, burst}},
  };
  for (const Scene& scene : scenes) {
    SCOPED_TRACE(&scene - scenes.data());
    check<double>(scene);
    check<Complex>(scene);
  }
  check<Complex>({{5, 4, 0.3}, {23, 17, 3}, 7, {}});
}

TEST_P(LinkTest, RefusesWhatDoesNotFit) {
  const Scattering moving({{0, 0.01, 1}});
  EXPECT_THROW(Scattering({}), std::invalid_argument);
  EXPECT_THROW(Model(moving, {0, 4, 0}, 8), std::invalid_argument);
  EXPECT_THROW(Model(moving, {3, 4, 0}, 8, {true, false, 1e-15, {}}), std::invalid_argument);
  const Model model(moving, {4, 4, 0}, 8);
  EXPECT_THROW(Link<Complex>(model, {9, 8, 0}), std::invalid_argument);
  EXPECT_THROW(Link<double>(model, {8, 8, 0}), std::invalid_argument);
}

INSTANTIATE_TEST_SUITE_P(Kernels, LinkTest, testing::ValuesIn(instruction_sets()));

}  // namespace
}  // namespace wssus::test
