// Gabor frames. On C^L the Zak transform splits the frame operator S = Σ_λ S_λ γ γ* S_λ* into
// p × p blocks, where p / q is step / subcarriers in lowest terms.
#pragma once

#include "wssus/geometry.hpp"

namespace wssus {

/// period × (L / period), unitary: Z[j, k] = Σ_n x[j + n·period] exp(−i 2π n k / d) / √d.
Matrix<Complex> zak(const View<Complex>& signal, Index period);
Vector<Complex> inverse_zak(const Matrix<Complex>& transform);

template <class Scalar>
struct FramePower {
  Vector<Scalar> signal;
  double lower_bound = 0;  // the extreme eigenvalues of S
  double upper_bound = 0;
};

/// S^power · signal on C^L. Negative powers skip eigenvalues that are zero to rounding, so check
/// the bounds. Real arithmetic needs a symmetric lattice.
template <class Scalar>
FramePower<Scalar> frame_power(const View<Scalar>& window, const Lattice& lattice, double power,
                               const View<Scalar>& signal);

/// S^(−1/2) · window on an endless stream, cut to the window's own samples.
template <class Scalar>
FramePower<Scalar> tighten_on_stream(const View<Scalar>& window, const Lattice& lattice);

/// delays × dopplers: ⟨rx, S_(τ, ν) tx⟩ with S_(τ, ν) x[t] = exp(i 2π ν t) x[t − τ].
Matrix<Complex> cross_ambiguity(const View<Complex>& tx, const View<Complex>& rx, Index rx_offset,
                                const Indices& delays, const View<double>& dopplers, bool cyclic);

}  // namespace wssus
