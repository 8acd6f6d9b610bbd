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

}  // namespace wssus
