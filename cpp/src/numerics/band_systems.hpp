// What the banded equalizer's kernel works on. Like kernels.hpp, it has no inline functions.
#pragma once

#include <cstddef>

namespace wssus {

/// For each symbol, x = Bᴴ A⁻¹ y and the diagonal of Bᴴ A⁻¹ B, with A = B Bᴴ + noise. B has
/// `reach` diagonals on each side and A has `width` ≥ 2·reach. Complex arrays hold real and
/// imaginary parts in turn.
struct BandSystems {
  using Size = std::ptrdiff_t;
  static constexpr Size most_lanes = 8;

  Size size;
  Size reach;
  Size width;
  const Size* slots;    ///< where row i lies in a symbol's y and x
  const Size* sources;  ///< size × (2·reach + 1): where B[i, i − reach + j] lies in a band, or −1
  const double* noise;  ///< size × (width + 1), complex: its entry [i, i − d]

  // Row i of symbol n's B and y is first multiplied by roots[bins[i] · turns[n] mod root_count].
  const Size* bins;
  const Size* turns;
  const double* roots;
  Size root_count;

  Size symbols;
  Size band_size;  ///< complex numbers in one symbol's band
  const double* bands;
  const double* received;
  double* estimates;
  double* gains;  ///< or null, which halves the work
  /// 2 · most_lanes · (size + 2·width + 2) · (width + 2·reach + 4) doubles, aligned to 64 bytes
  double* work;
};

}  // namespace wssus
