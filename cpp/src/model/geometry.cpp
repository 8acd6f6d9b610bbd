#include "wssus/geometry.hpp"

#include <numeric>

#include "numerics/require.hpp"

namespace wssus {
namespace {

bool whole(double value) {
  return std::abs(value - std::nearbyint(value)) < 1e-9;
}

}  // namespace

void Lattice::validate() const {
  require(step > 0 && subcarriers > 0 && std::isfinite(shear),
          "a lattice needs a positive step and subcarrier count, and a finite shear");
}

Index Lattice::shear_period(Index length) const {
  validate();
  require(length > 0 && length % step == 0 && length % subcarriers == 0,
          "step and subcarriers must divide a cyclic length");
  const Index grid = std::gcd(length / step, length / subcarriers);
  const double moves = shear * static_cast<double>(grid);
  require(whole(moves), "a cyclic shear must be a multiple of 1 / gcd(L / step, L / subcarriers)");
  return grid / std::gcd(grid, static_cast<Index>(std::llround(moves)));
}

}  // namespace wssus
