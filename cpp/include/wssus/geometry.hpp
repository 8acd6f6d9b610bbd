// Where symbols and pulses lie in time and frequency.
#pragma once

#include "wssus/types.hpp"

namespace wssus {

/// Slot (n, m) lies at time n·step and frequency (m + n·shear) / subcarriers.
struct Lattice {
  Index step = 1;
  Index subcarriers = 1;
  double shear = 0;

  /// Whether the lattice is its own mirror image in frequency.
  [[nodiscard]] bool symmetric() const { return 2 * shear == std::nearbyint(2 * shear); }

  /// The time-frequency shifts that commute with this lattice's.
  [[nodiscard]] Lattice adjoint() const { return {subcarriers, step, shear}; }

  /// After how many symbols the subcarriers repeat. Throws unless the lattice closes on C^length.
  [[nodiscard]] Index shear_period(Index length) const;

  void validate() const;
};

/// A finite set of slots, counted from the one that is scored.
struct Burst {
  Index first_symbol = 0;
  Index last_symbol = 0;
  Indices subcarriers;
};

/// tx covers samples [0, tx_length) and rx covers [rx_offset, rx_offset + rx_length).
struct Windows {
  Index tx_length = 0;
  Index rx_length = 0;
  Index rx_offset = 0;

  [[nodiscard]] Index length(Side side) const { return side == Side::tx ? tx_length : rx_length; }
};

template <class Scalar>
struct Pair {
  Vector<Scalar> tx;
  Vector<Scalar> rx;

  static Pair zero(const Windows& windows) {
    return {Vector<Scalar>::Zero(windows.tx_length), Vector<Scalar>::Zero(windows.rx_length)};
  }
};

}  // namespace wssus
