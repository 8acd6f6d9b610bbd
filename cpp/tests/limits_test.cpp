#include "support.hpp"
#include "wssus/optimize.hpp"

namespace wssus::test {
namespace {

std::vector<Piece> random_pieces() {
  const auto weights = [](Index size) -> Vector<double> {
    return Vector<double>::Random(size).array() + 1.5;
  };
  return {{0, 7, weights(7), weights(7)},
          {4, 9, weights(12), weights(12)},
          {12, 1, weights(1), weights(1)}};
}

double literal_ratio(const std::vector<Piece>& pieces, const Vector<Complex>& pulse) {
  double unwanted = 0;
  double wanted = 0;
  for (const Piece& piece : pieces) {
    const Index size = piece.wanted.size();
    for (Index k = 0; k < size; ++k) {
      const double frequency = -static_cast<double>(k) / static_cast<double>(size);
      const double power =
          std::norm(shifted(pulse, 0, frequency, piece.start, piece.length, false).sum());
      unwanted += piece.unwanted[k] * power;
      wanted += piece.wanted[k] * power;
    }
  }
  return unwanted / wanted;
}

template <class Scalar>
void expect_literal_ratio_and_slope() {
  const std::vector<Piece> pieces = random_pieces();
  const Vector<Scalar> pulse = random_pulse<Scalar>(13);
  const Vector<Scalar> move = 1e-6 * random_pulse<Scalar>(13);
  const auto literal = [&](double steps) {
    return literal_ratio(pieces, (pulse + steps * move).template cast<Complex>());
  };
  Vector<Scalar> gradient;
  EXPECT_NEAR(PowerRatio(pieces).evaluate<Scalar>(pulse, &gradient), literal(0), 1e-13);
  EXPECT_NEAR(std::real(gradient.dot(move)), (literal(1) - literal(-1)) / 2, 1e-14);
}

TEST(PowerRatio, MatchesItsSumsAndTheirSlope) {
  expect_literal_ratio_and_slope<double>();
  expect_literal_ratio_and_slope<Complex>();
}

TEST(PowerRatio, RefusesPiecesThatDoNotFit) {
  const Vector<double> ones = Vector<double>::Ones(4);
  EXPECT_THROW(PowerRatio({{0, 5, ones, ones}}), std::invalid_argument);
  EXPECT_THROW(PowerRatio({{1, 4, ones, ones}}).evaluate<double>(ones), std::invalid_argument);
}

// ρ^|lag| is the correlation of a first-order process, so two entries decide all the others.
TEST(ToeplitzInverse, UndoesTheMatrixAndContinuesAShortColumn) {
  for (const Index length : {1, 2, 17}) {
    Matrix<double> matrix(length, length);
    for (Index i = 0; i < matrix.size(); ++i) {
      matrix(i) = 3 * std::pow(-0.8, std::abs(i % length - i / length));
    }
    const Vector<double> x = Vector<double>::Random(length);
    const ToeplitzInverse short_one(matrix.col(0).head(std::min<Index>(length, 2)), length);
    EXPECT_LT((short_one.apply(matrix * x) - x).norm(), 1e-12);
    matrix.diagonal().array() += 1;
    EXPECT_LT((ToeplitzInverse(matrix.col(0), length).apply(matrix * x) - x).norm(), 1e-12);
  }
}

TEST(Lbfgs, APreconditionerRemovesTheStiffness) {
  const Vector<double> stiffness = Vector<double>::LinSpaced(50, 0, 15).array().exp();
  const Vector<double> curvature =
      stiffness.cwiseProduct(Vector<double>::LinSpaced(50, 1, 2).cwiseAbs2());
  const Cost cost = [&](const Vector<double>& x, Vector<double>& gradient) {
    gradient = curvature.cwiseProduct(x);
    return x.dot(gradient) / 2;
  };
  LbfgsOptions options;
  options.max_iterations = 30;
  options.precondition = [&](Vector<double>& gradient) { gradient.array() /= stiffness.array(); };
  Vector<double> x = random_pulse<double>(50);
  EXPECT_LT(minimize(cost, x, options).costs.back(), 1e-9);
}

// With the powers p of four bins, the least p₁ + p₃ + 2 p₂ for p₀ ≤ 1/2 is 1/2.
TEST(Optimize, LowersOneRatioWithinALimitOnAnother) {
  const Vector<double> all = Vector<double>::Ones(4);
  const PowerRatio lowered({{0, 4, Eigen::Vector4d(0, 1, 2, 1), all}});
  const PowerRatio limited({{0, 4, Eigen::Vector4d(1, 0, 0, 0), all}});
  const ToeplitzInverse smoother(Eigen::Vector2d(2, -0.5), 4);
  Goal goal;
  goal.free_rx = false;
  goal.ratios = {&lowered};
  goal.limits = {{&limited, 0.5, 1, 10}};
  goal.preconditioner = &smoother;
  Pair<Complex> pulses{random_pulse<Complex>(4), Vector<Complex>::Ones(1)};
  optimize({}, pulses, 0, 0, goal);
  EXPECT_NEAR(lowered.evaluate<Complex>(pulses.tx), 0.5, 1e-4);
}

}  // namespace
}  // namespace wssus::test
