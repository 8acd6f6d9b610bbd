#include "wssus/modem.hpp"

#include "fft.hpp"
#include "loops.hpp"
#include "require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// A pulse as each symbol uses it. The whole part of a symbol's shear rotates its subcarriers;
// the rest becomes a frequency shift of the pulse.
template <class Scalar>
class SymbolPulse {
 public:
  SymbolPulse(const View<Scalar>& pulse, const Lattice& lattice)
      : pulse_(pulse.template cast<Complex>()), lattice_(lattice) {
    lattice.validate();
    require(pulse.size() > 0, "the pulse is empty");
    if constexpr (!is_complex<Scalar>) {
      doubled_ = pulse.transpose().replicate(2, 1).reshaped();
    }
  }

  // Prepares the symbol whose pulse starts at sample `start`. Returns its rotation.
  Index select(Index symbol, Index start) {
    check_interrupt();
    const double moved = lattice_.shear * static_cast<double>(symbol);
    const double whole = std::nearbyint(moved);
    shifted_ = moved != whole;
    if (shifted_) {
      const double frequency = (moved - whole) / static_cast<double>(lattice_.subcarriers);
      moved_ =
          phasor_ramp(frequency, static_cast<double>(start), pulse_.size()).cwiseProduct(pulse_);
    }
    return floor_mod(static_cast<Index>(whole), lattice_.subcarriers);
  }

  // out += x · pulse[index…], or its conjugate.
  template <bool Conjugate>
  void add(Index n, const Complex* x, Index index, Complex* out) const {
    if (shifted_ || is_complex<Scalar>) {
      add_product<Conjugate>(n, Complex(1), x, (shifted_ ? moved_ : pulse_).data() + index, out);
    } else {
      add_product(2 * n, 1.0, doubles(x), doubled_.data() + 2 * index, doubles(out));
    }
  }

 private:
  Vector<Complex> pulse_;
  Vector<double> doubled_;  // a real pulse with each tap twice, to scale complex samples
  Vector<Complex> moved_;
  Lattice lattice_;
  bool shifted_ = false;
};

}  // namespace

template <class Scalar>
Vector<Complex> modulate(const SymbolView& symbols, const View<Scalar>& pulse,
                         const Lattice& lattice) {
  SymbolPulse<Scalar> shaper(pulse, lattice);
  const Index carriers = lattice.subcarriers;
  require(symbols.rows() == carriers && symbols.cols() > 0,
          "symbols must have one row for each subcarrier and at least one column");
  Vector<Complex> signal =
      Vector<Complex>::Zero((symbols.cols() - 1) * lattice.step + pulse.size());
  Vector<Complex> wave(carriers);
  for (Index n = 0; n < symbols.cols(); ++n) {
    const Index start = n * lattice.step;
    const Index rotation = shaper.select(n, start);
    wave.head(rotation) = symbols.col(n).tail(rotation);
    wave.tail(carriers - rotation) = symbols.col(n).head(carriers - rotation);
    fft::columns(wave.data(), wave.data(), carriers, 1, false);
    for_each_period(start, start + pulse.size(), carriers, [&](Index t, Index j, Index count) {
      shaper.template add<false>(count, wave.data() + j, t - start, signal.data() + t);
    });
  }
  return signal;
}

template <class Scalar>
Matrix<Complex> demodulate(const View<Complex>& signal, Index first, const View<Scalar>& pulse,
                           Index offset, const Lattice& lattice, Index count) {
  SymbolPulse<Scalar> shaper(pulse, lattice);
  require(count > 0, "demodulate at least one symbol");
  const Index carriers = lattice.subcarriers;
  Matrix<Complex> symbols(carriers, count);
  Vector<Complex> wave(carriers);
  for (Index n = 0; n < count; ++n) {
    const Index start = offset + n * lattice.step;
    const Index rotation = shaper.select(n, start);
    wave.setZero();
    for_each_period(std::max(start, first), std::min(start + pulse.size(), first + signal.size()),
                    carriers, [&](Index t, Index j, Index run) {
                      shaper.template add<true>(run, signal.data() + (t - first), t - start,
                                                wave.data() + j);
                    });
    fft::columns(wave.data(), wave.data(), carriers, 1, true);
    symbols.col(n).tail(rotation) = wave.head(rotation);
    symbols.col(n).head(carriers - rotation) = wave.tail(carriers - rotation);
  }
  return symbols;
}

template Vector<Complex> modulate<double>(const SymbolView&, const View<double>&, const Lattice&);
template Vector<Complex> modulate<Complex>(const SymbolView&, const View<Complex>&, const Lattice&);
template Matrix<Complex> demodulate<double>(const View<Complex>&, Index, const View<double>&, Index,
                                            const Lattice&, Index);
template Matrix<Complex> demodulate<Complex>(const View<Complex>&, Index, const View<Complex>&,
                                             Index, const Lattice&, Index);

}  // namespace wssus
