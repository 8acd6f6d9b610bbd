#include "wssus/modem.hpp"

#include <limits>
#include <vector>

#include "numerics/fft.hpp"
#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// A piece of the pulse, a batch of symbols and the samples they touch fit a level-2 cache together.
constexpr Index longest_piece = 2048;
constexpr Index batch = 8;

// A pulse at unit norm, as each symbol uses it. The whole part of a symbol's shift rotates its
// subcarriers; the rest becomes a frequency shift of the pulse.
template <class Scalar>
class SymbolPulse {
 public:
  SymbolPulse(const View<Scalar>& pulse, const Schedule& schedule) : schedule_(&schedule) {
    schedule.validate();
    const double peak = pulse.size() > 0 ? pulse.cwiseAbs().maxCoeff() : 0;
    require(peak > 0, "the pulse is empty or zero");
    // A pulse that is padded to a cyclic axis is mostly zeros, or below the rounding of its peak.
    constexpr Index block = 64;
    for (Index first = 0; first < pulse.size(); first += block) {
      const Index count = std::min(block, pulse.size() - first);
      if (pulse.segment(first, count).cwiseAbs().maxCoeff() <=
          std::numeric_limits<double>::epsilon() * peak) {
        continue;
      }
      if (pieces_.empty() || pieces_.back().count == longest_piece ||
          pieces_.back().first + pieces_.back().count < first) {
        pieces_.push_back({first, 0, {}});
      }
      pieces_.back().count += count;
    }
    const double lift = 1 / std::sqrt(peak);  // 1 / peak could overflow
    double energy = 0;
    for (const Piece& piece : pieces_) {
      energy += (pulse.segment(piece.first, piece.count) * lift * lift).squaredNorm();
    }
    for (Piece& piece : pieces_) {
      piece.taps = pulse.segment(piece.first, piece.count) * lift * (lift / std::sqrt(energy));
      if constexpr (!is_complex<Scalar>) {
        piece.taps.imag() = piece.taps.real();  // so that one real product scales both parts
      }
    }
  }

  [[nodiscard]] Index rotation(Index symbol) const {
    return floor_mod(static_cast<Index>(std::nearbyint(schedule_->shifts[symbol])),
                     schedule_->subcarriers);
  }

  // Where symbol n's pulse meets the signal, calls visit(n, index into the signal,
  // (t − origin) mod M, add), with add(x, out): out += x · pulse.
  template <bool Conjugate, class Visit>
  void for_each_run(Index first_symbol, Index count, Index length, bool cyclic,
                    const Visit& visit) {
    for (const Piece& piece : pieces_) {
      for (Index symbol = first_symbol; symbol < first_symbol + count; ++symbol) {
        const Index origin = schedule_->origins[symbol];
        const Index begin = schedule_->starts[symbol] + piece.first - origin;
        const bool moved = move(piece, symbol, begin);
        const Complex* const taps = (moved ? moved_ : piece.taps).data();
        const auto run = [&](Index from, Index index, Index size) {
          for_each_period(
              from, from + size, schedule_->subcarriers, [&](Index t, Index j, Index n) {
                visit(symbol, index + t - from, j, [&](const Complex* x, Complex* out) {
                  if (moved || is_complex<Scalar>) {
                    add_product<Conjugate>(n, Complex(1), x, taps + (t - begin), out);
                  } else {
                    add_product(2 * n, 1.0, doubles(x), doubles(taps + (t - begin)), doubles(out));
                  }
                });
              });
        };
        for_each_overlap(begin, begin + piece.taps.size(), -origin, length, cyclic, run);
      }
    }
  }

 private:
  struct Piece {
    Index first;
    Index count;
    Vector<Complex> taps;
  };

  // Fills moved_ if the symbol's shift has a fractional part.
  bool move(const Piece& piece, Index symbol, Index begin) {
    const double fraction = schedule_->shifts[symbol] - std::nearbyint(schedule_->shifts[symbol]);
    if (fraction != 0) {
      moved_ = phasor_ramp(fraction / static_cast<double>(schedule_->subcarriers),
                           static_cast<double>(begin), piece.count)
                   .cwiseProduct(piece.taps.unaryExpr(&narrow<Scalar>));
    }
    return fraction != 0;
  }

  const Schedule* schedule_;
  std::vector<Piece> pieces_;
  Vector<Complex> moved_;
};

// Symbol n's pulse starts at t = offset + n·step, and the signal at t = start.
Schedule on_lattice(const Lattice& lattice, Index count, Index offset, Index start) {
  lattice.validate();
  require(count > 0, "give at least one symbol");
  Schedule schedule{lattice.subcarriers, Indices(count), Indices(count), Vector<double>(count)};
  for (Index n = 0; n < count; ++n) {
    schedule.starts[n] = offset + n * lattice.step - start;
    schedule.origins[n] = -start;
    schedule.shifts[n] = lattice.shear * static_cast<double>(n);
  }
  return schedule;
}

}  // namespace

void Schedule::validate() const {
  require(subcarriers > 0 && count() > 0 && origins.size() == count() && shifts.size() == count(),
          "a schedule needs subcarriers, and a start, an origin and a shift for each symbol");
}

template <class Scalar>
Vector<Complex> modulate_at(const SymbolView& symbols, const View<Scalar>& pulse,
                            const Schedule& schedule, Index length, bool cyclic) {
  SymbolPulse<Scalar> shaper(pulse, schedule);
  const Index carriers = schedule.subcarriers;
  require(symbols.rows() == carriers && symbols.cols() == schedule.count(),
          "symbols must have one row for each subcarrier and one column for each symbol");
  require(length > 0, "the signal needs at least one sample");
  Vector<Complex> signal = Vector<Complex>::Zero(length);
  Matrix<Complex> waves(carriers, batch);
  for (Index first = 0; first < symbols.cols(); first += batch) {
    check_interrupt();
    const Index count = std::min(batch, symbols.cols() - first);
    for (Index i = 0; i < count; ++i) {
      const Index rotation = shaper.rotation(first + i);
      waves.col(i).head(rotation) = symbols.col(first + i).tail(rotation);
      waves.col(i).tail(carriers - rotation) = symbols.col(first + i).head(carriers - rotation);
    }
    fft::columns(waves.data(), carriers, count, false);
    shaper.template for_each_run<false>(
        first, count, length, cyclic,
        [&](Index n, Index t, Index j, const auto& add) { add(&waves(j, n - first), &signal[t]); });
  }
  return signal;
}

template <class Scalar>
Matrix<Complex> demodulate_at(const View<Complex>& signal, const View<Scalar>& pulse,
                              const Schedule& schedule, bool cyclic) {
  SymbolPulse<Scalar> shaper(pulse, schedule);
  require(signal.size() > 0, "demodulate at least one sample");
  const Index carriers = schedule.subcarriers;
  const Index count = schedule.count();
  Matrix<Complex> symbols(carriers, count);
  for (Index first = 0; first < count; first += batch) {
    check_interrupt();
    const Index end = std::min(first + batch, count);
    symbols.middleCols(first, end - first).setZero();
    shaper.template for_each_run<true>(first, end - first, signal.size(), cyclic,
                                       [&](Index n, Index t, Index j, const auto& add) {
                                         add(signal.data() + t, &symbols(j, n));
                                       });
    fft::columns(symbols.col(first).data(), carriers, end - first, true);
    for (Index n = first; n < end; ++n) {
      Complex* const column = symbols.col(n).data();
      std::rotate(column, column + shaper.rotation(n), column + carriers);
    }
  }
  return symbols;
}

template <class Scalar>
Vector<Complex> modulate(const SymbolView& symbols, const View<Scalar>& pulse,
                         const Lattice& lattice, bool cyclic) {
  const Index length = (cyclic ? 0 : (symbols.cols() - 1) * lattice.step) + pulse.size();
  return modulate_at<Scalar>(symbols, pulse, on_lattice(lattice, symbols.cols(), 0, 0), length,
                             cyclic);
}

template <class Scalar>
Matrix<Complex> demodulate(const View<Complex>& signal, Index start, const View<Scalar>& pulse,
                           Index offset, const Lattice& lattice, Index count, bool cyclic) {
  return demodulate_at<Scalar>(signal, pulse, on_lattice(lattice, count, offset, start), cyclic);
}

template Vector<Complex> modulate_at<double>(const SymbolView&, const View<double>&,
                                             const Schedule&, Index, bool);
template Vector<Complex> modulate_at<Complex>(const SymbolView&, const View<Complex>&,
                                              const Schedule&, Index, bool);
template Matrix<Complex> demodulate_at<double>(const View<Complex>&, const View<double>&,
                                               const Schedule&, bool);
template Matrix<Complex> demodulate_at<Complex>(const View<Complex>&, const View<Complex>&,
                                                const Schedule&, bool);
template Vector<Complex> modulate<double>(const SymbolView&, const View<double>&, const Lattice&,
                                          bool);
template Vector<Complex> modulate<Complex>(const SymbolView&, const View<Complex>&, const Lattice&,
                                           bool);
template Matrix<Complex> demodulate<double>(const View<Complex>&, Index, const View<double>&, Index,
                                            const Lattice&, Index, bool);
template Matrix<Complex> demodulate<Complex>(const View<Complex>&, Index, const View<Complex>&,
                                             Index, const Lattice&, Index, bool);

}  // namespace wssus
