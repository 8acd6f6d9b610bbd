#include "wssus/lbfgs.hpp"

#include <algorithm>
#include <deque>
#include <limits>

#include "numerics/loops.hpp"
#include "numerics/require.hpp"

namespace wssus {
namespace {

struct Point {
  Vector<double> x;
  Vector<double> gradient;
  Vector<double> preconditioned;  // empty without a preconditioner
  double cost = 0;
};

const Vector<double>& uphill(const Point& point) {
  return point.preconditioned.size() > 0 ? point.preconditioned : point.gradient;
}

// The inverse Hessian estimate. The two-loop recursion runs on inner products alone, so that an
// iteration reads the stored vectors twice instead of four times.
class Curvature {
 public:
  Curvature(Index size, Index memory)
      : memory_(memory),
        vectors_(staggered(size), 2 * memory),
        with_changes_(2 * memory, memory),
        with_gradient_(2 * memory) {}

  [[nodiscard]] bool empty() const { return slots_.empty(); }

  void clear() { slots_.clear(); }

  void update(const Point& from, const Point& to) {
    const Index size = from.x.size();
    auto slot = static_cast<Index>(slots_.size());
    if (slot == memory_) {
      slot = slots_.front();
      slots_.pop_front();
    }
    slots_.push_back(slot);
    vectors_.col(2 * slot).head(size) = to.x - from.x;
    vectors_.col(2 * slot + 1).head(size) = uphill(to) - uphill(from);
    const double* change = vectors_.col(2 * slot + 1).data();
    if (to.preconditioned.size() > 0) {
      plain_change_ = to.gradient - from.gradient;
      change = plain_change_.data();
    }

    point_at_vectors();
    const auto count = static_cast<Index>(rows_.size());
    const double* const left[] = {change, to.gradient.data()};
    products_.setZero(count, 2);
    kernels().add_inner_products(size, left, 2, rows_.data(), count, products_.data());
    with_changes_.col(slot).head(count) = products_.col(0);
    with_gradient_.head(count) = products_.col(1);
    for (const Index other : slots_) {
      with_changes_(2 * slot + 1, other) = with_changes_(2 * other + 1, slot);
    }
    if (!(with_changes_(2 * slot, slot) > 0)) {
      clear();
    }
  }

  // direction = −H · gradient, at the point of the last update.
  void descend(const Point& point, Vector<double>& direction) {
    point_at_vectors();
    const auto count = static_cast<Index>(rows_.size());
    const auto pairs = static_cast<Index>(slots_.size());
    alphas_.setZero(memory_);
    for (Index age = pairs - 1; age >= 0; --age) {
      const Index i = slots_[age];
      double product = with_gradient_[2 * i];
      for (Index newer = age + 1; newer < pairs; ++newer) {
        product -= alphas_[slots_[newer]] * with_changes_(2 * i, slots_[newer]);
      }
      alphas_[i] = product / with_changes_(2 * i, i);
    }
    const Index last = slots_.back();
    const double scale = with_changes_(2 * last, last) / with_changes_(2 * last + 1, last);
    weights_.setZero(count + 1);
    for (Index age = 0; age < pairs; ++age) {
      const Index i = slots_[age];
      double product = with_gradient_[2 * i + 1];
      for (const Index j : slots_) {
        product -= alphas_[j] * with_changes_(2 * i + 1, j);
      }
      product *= scale;
      for (Index older = 0; older < age; ++older) {
        product -= weights_[2 * slots_[older]] * with_changes_(2 * slots_[older], i);
      }
      weights_[2 * i] = product / with_changes_(2 * i, i) - alphas_[i];
      weights_[2 * i + 1] = scale * alphas_[i];
    }
    weights_[count] = -scale;
    rows_.push_back(uphill(point).data());
    double* const out = direction.data();
    kernels().combine(direction.size(), rows_.data(), count + 1, weights_.data(), &out, 1);
  }

 private:
  void point_at_vectors() {
    rows_.clear();
    for (Index column = 0; column < 2 * static_cast<Index>(slots_.size()); ++column) {
      rows_.push_back(vectors_.col(column).data());
    }
  }

  Index memory_;
  Matrix<double> vectors_;        // slot i holds its step at 2i and its change of uphill at 2i + 1
  Matrix<double> with_changes_;   // (column, slot): that column times the slot's gradient change
  Vector<double> with_gradient_;  // each column times the newest gradient
  std::deque<Index> slots_;       // oldest first
  std::vector<const double*> rows_;
  Matrix<double> products_;
  Vector<double> plain_change_;
  Vector<double> alphas_;
  Vector<double> weights_;
};

// Returns false if no step lowers the cost, which at a minimum is a matter of rounding.
bool search_line(const Cost& cost, const Point& from, const Vector<double>& direction, Point& to) {
  constexpr double sufficient_decrease = 1e-4;
  constexpr double sufficient_flattening = 0.9;
  constexpr int most_trials = 30;
  const double slope = from.gradient.dot(direction);
  double low = 0;
  double high = std::numeric_limits<double>::infinity();
  double step = 1;
  const auto visit = [&](double distance) {
    to.x = from.x + distance * direction;
    to.cost = cost(to.x, to.gradient);
  };
  for (int trial = 0; trial < most_trials && -slope * step > 1e-15; ++trial) {
    visit(step);
    const double rise = to.cost - from.cost;
    if (!(rise <= sufficient_decrease * step * slope)) {
      high = step;
      const double vertex = -slope * step * step / (2 * (rise - slope * step));
      step = low == 0 && std::isfinite(vertex) ? std::clamp(vertex, step / 10, step / 2)
                                               : (low + high) / 2;
    } else if (to.gradient.dot(direction) < sufficient_flattening * slope) {
      low = step;
      step = std::isfinite(high) ? (low + high) / 2 : 3 * step;
    } else {
      return true;
    }
  }
  if (low > 0) {
    visit(low);
  }
  return low > 0;
}

}  // namespace

Descent minimize(const Cost& cost, Vector<double>& x, const LbfgsOptions& options) {
  require(options.memory > 0 && options.patience > 0, "memory and patience must be positive");
  const auto precondition = [&options](Point& point) {
    if (options.precondition) {
      point.preconditioned = point.gradient;
      options.precondition(point.preconditioned);
    }
  };
  Point here{x, Vector<double>(x.size()), {}};
  Point next = here;
  here.cost = cost(here.x, here.gradient);
  precondition(here);
  Curvature curvature(x.size(), options.memory);
  Vector<double> direction(x.size());
  Descent descent;
  descent.costs.push_back(here.cost);
  for (int done = 0; done < options.max_iterations;) {
    if (curvature.empty()) {
      direction = -0.1 * uphill(here).normalized();
    } else {
      curvature.descend(here, direction);
    }
    if (!search_line(cost, here, direction, next)) {
      if (curvature.empty()) {
        descent.stop = Stop::stationary;
        break;
      }
      curvature.clear();
      continue;
    }
    precondition(next);
    curvature.update(here, next);
    std::swap(here, next);
    descent.costs.push_back(here.cost);
    ++done;
    if (options.progress) {
      options.progress(here.cost);
    }
    if (done >= options.patience &&
        descent.costs[done - options.patience] - here.cost < options.tolerance) {
      descent.stop = Stop::tolerance;
      break;
    }
  }
  x = here.x;
  return descent;
}

}  // namespace wssus
