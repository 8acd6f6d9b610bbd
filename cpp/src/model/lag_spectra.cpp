#include "model/lag_spectra.hpp"

#include <utility>

#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {

template <class Scalar>
LagSpectra<Scalar>::LagSpectra(Indices lags, Index period)
    : lags_(std::move(lags)),
      period_(period),
      transform_(period),
      signals_(2 * lane_count, period),
      folded_(staggered(period), batch) {}

template <class Scalar>
void LagSpectra<Scalar>::fold(const View<Scalar>& pulse, Index first_lag, Index count) {
  folded_.setZero();
  for (Index i = 0; i < count; ++i) {
    const Index lag = lags_[first_lag + i];
    for_each_period(lag, pulse.size(), period_, [&](Index t, Index phase, Index n) {
      add_product<true>(n, Scalar(1), pulse.data() + t, pulse.data() + t - lag, &folded_(phase, i));
    });
  }
  for (Index t = 0; t < period_; ++t) {
    for (Index i = 0; i < batch; ++i) {
      if constexpr (is_complex<Scalar>) {
        set_lane(signals_, t, i, folded_(t, i));
      } else {
        signals_(i, t) = folded_(t, i);
      }
    }
  }
}

template <class Scalar>
void LagSpectra<Scalar>::analyze(const View<Scalar>& pulse, Index first, Index count) {
  require_room(2 * lane_count * parts<Scalar> * lags_.size(), count, "the band's lags",
               "use shorter pulses or fewer subcarriers");
  first_tile_ = first;
  table_.setZero(2 * lane_count, column(first + count, 0, false));
  const Index end = std::min((first + count) * lane_count, period_ / 2 + 1);
  for (Index start = 0; start < lags_.size() && lags_[start] < pulse.size(); start += batch) {
    check_interrupt();
    const Index filled = std::min(batch, lags_.size() - start);
    fold(pulse, start, filled);
    transform_(signals_, true);
    for (Index j = first * lane_count; j < end; ++j) {
      const Index opposite = j == 0 ? 0 : period_ - j;
      const Index at = column(j / lane_count, start, false);
      const Index lane = j % lane_count;
      for (Index i = 0; i < std::min(filled, lane_count); ++i) {
        const Complex plain = lane_at(signals_, j, i);
        const Complex mirrored = std::conj(lane_at(signals_, opposite, i));
        if constexpr (is_complex<Scalar>) {
          set_lane(table_, at + 2 * i, lane, plain);
          set_lane(table_, at + 2 * i + 1, lane, mirrored);
        } else {
          set_lane(table_, at + i, lane, (plain + mirrored) / 2.0);
          if (i + lane_count < filled) {
            set_lane(table_, at + i + lane_count, lane, (plain - mirrored) * Complex(0, -0.5));
          }
        }
      }
    }
  }
}

template <class Scalar>
void LagSpectra<Scalar>::set(Index tile, Index i, const Eight& plain, const Eight& mirrored) {
  if constexpr (is_complex<Scalar>) {
    plain.store(table_, column(tile, i, false));
    mirrored.store(table_, column(tile, i, true));
  } else {
    ((plain + mirrored) * 0.5).store(table_, column(tile, i, false));
  }
}

// Lays a batch of lags out over all harmonics, the negative ones too.
template <class Scalar>
void LagSpectra<Scalar>::spread(Index start, Index filled) {
  signals_.setZero();
  for (Index j = 0; j <= period_ / 2; ++j) {
    const Index opposite = j == 0 ? 0 : period_ - j;
    const Index at = column(j / lane_count, start, false);
    const Index lane = j % lane_count;
    for (Index i = 0; i < std::min(filled, lane_count); ++i) {
      if constexpr (is_complex<Scalar>) {
        set_lane(signals_, opposite, i, std::conj(lane_at(table_, at + 2 * i + 1, lane)));
        set_lane(signals_, j, i, lane_at(table_, at + 2 * i, lane));
      } else {
        const Complex first = lane_at(table_, at + i, lane);
        const Complex second = i + lane_count < filled
                                   ? Complex(0, 1) * lane_at(table_, at + i + lane_count, lane)
                                   : 0;
        set_lane(signals_, opposite, i, std::conj(first - second));
        set_lane(signals_, j, i, first + second);
      }
    }
  }
}

template <class Scalar>
void LagSpectra<Scalar>::synthesize(Matrix<Scalar>& diagonals) {
  diagonals.resize(staggered(period_), lags_.size());
  for (Index start = 0; start < lags_.size(); start += batch) {
    check_interrupt();
    const Index filled = std::min(batch, lags_.size() - start);
    spread(start, filled);
    transform_(signals_, false);
    for (Index t = 0; t < period_; ++t) {
      for (Index i = 0; i < filled; ++i) {
        if constexpr (is_complex<Scalar>) {
          diagonals(t, start + i) = lane_at(signals_, t, i);
        } else {
          diagonals(t, start + i) = signals_(i, t);
        }
      }
    }
  }
}

template <class Scalar>
void LagSpectra<Scalar>::apply(const Matrix<Scalar>& diagonals, const View<Scalar>& x,
                               Vector<Scalar>& result) const {
  result.setZero(x.size());
  for (Index i = 0; i < lags_.size(); ++i) {
    const Index lag = lags_[i];
    for_each_period(lag, x.size(), period_, [&](Index t, Index phase, Index n) {
      const Scalar* const diagonal = diagonals.col(i).data() + phase;
      add_product(n, Scalar(1), x.data() + t - lag, diagonal, result.data() + t);
      if (lag > 0) {
        add_product<true>(n, Scalar(1), x.data() + t, diagonal, result.data() + t - lag);
      }
    });
  }
}

template class LagSpectra<double>;
template class LagSpectra<Complex>;

}  // namespace wssus
