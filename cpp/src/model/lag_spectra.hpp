// Between a pulse's lag products and their harmonics over a period N:
//
//   F[δ, j] = Σ_t x[t] conj(x[t − δ]) exp(−i 2π j t / N),   δ ≥ 0.
//
// Harmonics 0 to N/2 are kept in tiles of eight, since the sums on a band treat each alone.
#pragma once

#include "numerics/lanes.hpp"

namespace wssus {

template <class Scalar>
class LagSpectra {
 public:
  LagSpectra(Indices lags, Index period);

  [[nodiscard]] const Indices& lags() const { return lags_; }
  [[nodiscard]] Index tile_count() const { return period_ / 2 / lane_count + 1; }

  /// Fills the tiles from `first` on, `count` of them.
  void analyze(const View<Scalar>& pulse, Index first, Index count);

  /// F[δ, j] for lag number i. With `mirrored`, conj F[δ, −j], which for a real pulse is the same.
  [[nodiscard]] Eight get(Index tile, Index i, bool mirrored) const {
    return Eight::load(table_, column(tile, i, mirrored));
  }
  void set(Index tile, Index i, const Eight& plain, const Eight& mirrored);

  /// period × lags: the inverse transforms of all tiles, without scale.
  void synthesize(Matrix<Scalar>& diagonals);

  /// result = T x, for the Hermitian T with T[t, t − δ] = diagonals[t mod period, δ].
  void apply(const Matrix<Scalar>& diagonals, const View<Scalar>& x, Vector<Scalar>& result) const;

 private:
  // Real lag products go two to a lane.
  static constexpr Index batch = is_complex<Scalar> ? lane_count : 2 * lane_count;

  [[nodiscard]] Index column(Index tile, Index i, bool mirrored) const {
    const Index plain = (tile - first_tile_) * lags_.size() + i;
    return is_complex<Scalar> ? 2 * plain + static_cast<Index>(mirrored) : plain;
  }
  void fold(const View<Scalar>& pulse, Index first_lag, Index count);
  void spread(Index start, Index filled);

  Indices lags_;
  Index period_;
  Index first_tile_ = 0;
  LaneTransform transform_;
  Lanes table_;
  Lanes signals_;
  Matrix<Scalar> folded_;
};

}  // namespace wssus
