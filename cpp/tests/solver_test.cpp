#include <Eigen/Eigenvalues>
#include <algorithm>

#include "support.hpp"
#include "wssus/gain_bounds.hpp"
#include "wssus/half_step.hpp"
#include "wssus/interrupt.hpp"
#include "wssus/leakage.hpp"
#include "wssus/link.hpp"
#include "wssus/optimize.hpp"

namespace wssus::test {
namespace {

using SolverTest = EachInstructionSet;

Model small_model(bool cyclic) {
  const double bin = 1.0 / 48;
  return {Scattering({{0, bin, 1}, {0, -bin, 1}, {2, 0, 1}}),
          {6, 4, 0},
          cyclic ? 48 : 45,
          {cyclic, false, 1e-15, {}}};
}

TEST_P(SolverTest, LanczosRestartsToTheTopEigenvalue) {
  const Matrix<double> half = Matrix<double>::Random(90, 90);
  const Matrix<double> matrix = half + half.transpose();
  const auto product = [&](const View<double>& x, Vector<double>& image) { image = matrix * x; };
  const auto top = top_eigenpair<double>(product, Vector<double>::Ones(90), {1e-11, 5000, 8});
  EXPECT_TRUE(top.converged);
  EXPECT_GT(top.products, 8);
  EXPECT_NEAR(top.value, Eigen::SelfAdjointEigenSolver<Matrix<double>>(matrix).eigenvalues()[89],
              1e-10);
  EXPECT_LT((matrix * top.vector - top.value * top.vector).norm(), 1e-9);
  EXPECT_FALSE(top_eigenpair<double>(product, Vector<double>::Ones(90), {1e-11, 5, 8}).converged);
}

TEST_P(SolverTest, LbfgsFindsTheFloorOfRosenbrocksValley) {
  const Cost valley = [](const Vector<double>& x, Vector<double>& gradient) {
    const double wall = x[1] - x[0] * x[0];
    gradient << 2 * (x[0] - 1) - 400 * x[0] * wall, 200 * wall;
    return (x[0] - 1) * (x[0] - 1) + 100 * wall * wall;
  };
  Vector<double> x = Eigen::Vector2d(-1.2, 1);
  const Descent descent = minimize(valley, x, {60, 1e-14, 5, 5, {}});
  EXPECT_LT((x - Eigen::Vector2d(1, 1)).norm(), 1e-6);
  EXPECT_TRUE(std::is_sorted(descent.costs.rbegin(), descent.costs.rend()));
}

TEST_P(SolverTest, HalfStepsReachWhatDescentDoes) {
  for (const bool cyclic : {false, true}) {
    const Model model = small_model(cyclic);
    Pair<double> pulses{random_pulse<double>(model.longest()),
                        random_pulse<double>(model.longest())};
    const auto top = sinr_step<double>(model, Side::rx, pulses.tx, pulses.rx, 1, 0.01);
    Goal goal;
    goal.noise = 0.01;
    goal.free_tx = false;
    const Descent descent = optimize({&model}, pulses, 1, 0, goal, {5000, 1e-14, 20, 5, {}});
    EXPECT_NEAR(std::exp(-descent.costs.back()), top.value / (1 - top.value), 1e-9);
  }
}

TEST_P(SolverTest, TheGainLiesBetweenItsBounds) {
  for (const bool cyclic : {false, true}) {
    const Model model = small_model(cyclic);
    const Windows windows{model.longest(), model.longest(), 1};
    const auto low = mean_shift_pair<Complex>(model.scattering(), windows, cyclic,
                                              random_pulse<Complex>(model.longest()));
    const double gain = gain_step<Complex>(model, Side::tx, low.pulses.tx, low.pulses.rx, 1).value;
    EXPECT_LE(low.squared_value, gain + 1e-12);
    EXPECT_LE(gain, gain_upper_bound(model.scattering(), model.longest(), cyclic) + 1e-12);
  }
}

TEST_P(SolverTest, APenaltyHoldsLeakageDownOnSeveralChannels) {
  const Model model = small_model(false);
  Pair<Complex> pulses{random_pulse<Complex>(45), random_pulse<Complex>(45)};
  Goal goal;
  goal.noise = 0.01;
  goal.leakage = LeakagePenalty{0.2, 1e-3, 0, 100};
  goal.scaling = TxScaling{Matrix<double>::Identity(45, 3), Vector<double>::Ones(3), 0.9};
  optimize({&model, &model}, pulses, 1, 0, goal);
  Vector<Complex> leaked;
  EXPECT_LT(Leakage<Complex>(45, 0.2, false).apply(pulses.tx, leaked), 1.01e-3);
}

TEST_P(SolverTest, AHookStopsTheWork) {
  const Model model = small_model(false);
  Pair<double> pulses{random_pulse<double>(45), random_pulse<double>(45)};
  {
    const InterruptScope scope([] { throw std::runtime_error("stop"); });
    EXPECT_THROW(optimize({&model}, pulses, 0, 0, {}), std::runtime_error);
  }
  EXPECT_NO_THROW(check_interrupt());
}

INSTANTIATE_TEST_SUITE_P(Kernels, SolverTest, testing::ValuesIn(instruction_sets()));

}  // namespace
}  // namespace wssus::test
