// The polyphase FFT filter bank. Symbols are subcarriers × count, in FFT order, and
//
//   signal[t] = Σ_n Σ_m symbols[m, n] pulse[t − n·step] exp(i 2π (m + n·shear) t / M),
//
// with the pulse scaled to unit norm.
#pragma once

#include "wssus/geometry.hpp"

namespace wssus {

using SymbolView = Eigen::Ref<const Matrix<Complex>>;

/// Returns the samples from t = 0 to the end of the last pulse, or wrapped onto the pulse's length.
template <class Scalar>
Vector<Complex> modulate(const SymbolView& symbols, const View<Scalar>& pulse,
                         const Lattice& lattice, bool cyclic = false);

/// The adjoint of `modulate`, with the pulse starting at t = offset. The signal starts at
/// t = start, and outside its samples is zero or repeats.
template <class Scalar>
Matrix<Complex> demodulate(const View<Complex>& signal, Index start, const View<Scalar>& pulse,
                           Index offset, const Lattice& lattice, Index count, bool cyclic = false);

/// Where symbols lie that need not keep to a lattice. With t counting the signal's samples, symbol
/// n is pulse[t − starts[n]] Σ_m symbols[m, n] exp(i 2π (m + shifts[n]) (t − origins[n]) / M).
struct Schedule {
  Index subcarriers = 1;
  Indices starts;
  Indices origins;
  Vector<double> shifts;

  [[nodiscard]] Index count() const { return starts.size(); }
  void validate() const;
};

/// `length` samples. What lies outside them is dropped, or wrapped.
template <class Scalar>
Vector<Complex> modulate_at(const SymbolView& symbols, const View<Scalar>& pulse,
                            const Schedule& schedule, Index length, bool cyclic = false);

/// The adjoint of `modulate_at`.
template <class Scalar>
Matrix<Complex> demodulate_at(const View<Complex>& signal, const View<Scalar>& pulse,
                              const Schedule& schedule, bool cyclic = false);

}  // namespace wssus
