#include "wssus/scattering.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// Powers that were built as products agree to a few roundings.
bool same_power(double left, double right) {
  return std::abs(left - right) <= 1e-13 * left;
}

bool is_even(const Scattering::Tap& tap) {
  return std::equal(tap.spectrum.begin(), tap.spectrum.end(), tap.spectrum.rbegin(),
                    [](const auto& low, const auto& high) {
                      return low.doppler == -high.doppler && same_power(low.power, high.power);
                    });
}

bool same_shape(const Scattering::Tap& left, const Scattering::Tap& right) {
  return std::equal(left.spectrum.begin(), left.spectrum.end(), right.spectrum.begin(),
                    right.spectrum.end(), [&](const auto& one, const auto& other) {
                      return one.doppler == other.doppler &&
                             same_power(one.power / left.power, other.power / right.power);
                    });
}

}  // namespace

Scattering::Scattering(std::vector<Path> paths) {
  double total = 0;
  for (const Path& path : paths) {
    require(std::isfinite(path.doppler) && std::isfinite(path.power) && path.power >= 0,
            "every path needs a finite Doppler shift and a finite power of at least zero");
    total += path.power;
  }
  require(total > 0, "a channel needs a path with positive power");
  std::sort(paths.begin(), paths.end(), [](const Path& left, const Path& right) {
    return std::tie(left.delay, left.doppler, left.power) <
           std::tie(right.delay, right.doppler, right.power);
  });
  for (const Path& path : paths) {
    const double power = path.power / total;
    if (power == 0) {
      continue;
    }
    if (taps_.empty() || taps_.back().delay != path.delay) {
      taps_.push_back({path.delay, 0, {}});
    }
    Tap& tap = taps_.back();
    if (tap.spectrum.empty() || tap.spectrum.back().doppler != path.doppler) {
      tap.spectrum.push_back({path.doppler, 0});
    }
    tap.spectrum.back().power += power;
    tap.power += power;
  }
  delays_.resize(static_cast<Index>(taps_.size()));
  std::transform(taps_.begin(), taps_.end(), delays_.begin(),
                 [](const Tap& tap) { return tap.delay; });
  symmetric_ = std::all_of(taps_.begin(), taps_.end(), is_even);
  separable_ = std::all_of(taps_.begin(), taps_.end(),
                           [this](const Tap& tap) { return same_shape(tap, taps_.front()); });
}

Correlations::Correlations(const Scattering& scattering, Index first, Index stride, Index count)
    : scales_(scattering.tap_count()) {
  const Index shapes = scattering.separable() ? 1 : scattering.tap_count();
  require_room(2 * count, shapes, "the table of tap correlations",
               "use shorter pulses, or fewer taps with a Doppler spectrum of their own");
  struct Share {
    Index shape;
    double weight;
  };
  // Taps tend to share their Doppler shifts, and each shift costs a ramp of phasors.
  std::map<double, std::vector<Share>> users;
  for (Index i = 0; i < scattering.tap_count(); ++i) {
    const Scattering::Tap& tap = scattering.taps()[i];
    scales_[i] = tap.power;
    if (i < shapes) {
      for (const Scattering::Line& line : tap.spectrum) {
        users[line.doppler].push_back({i, line.power / tap.power});
      }
    }
  }
  shapes_.setZero(count, shapes);
  const auto spacing = static_cast<double>(stride);
  for (const auto& [doppler, shares] : users) {
    check_interrupt();
    const Vector<Complex> ramp =
        phasor_ramp(doppler * spacing, static_cast<double>(first) / spacing, count);
    for (const Share& share : shares) {
      shapes_.col(share.shape) += share.weight * ramp;
    }
  }
}

}  // namespace wssus
