// The inner loops of the CP map: weighted correlations of two pulses at a list of delays,
//
//   c[r, i] = Σ_s b_r[s] conj(rx[s]) tx[s − d_i],
//
// and their adjoints. Few delays are summed directly in cache-sized blocks, many by FFT.
#pragma once

#include <vector>

#include "wssus/geometry.hpp"

namespace wssus {

template <class Scalar>
class DelayCorrelator {
 public:
  /// `delays` count from the start of the rx window. `basis` must outlive this object.
  DelayCorrelator(const Matrix<double>& basis, const Indices& delays, const Windows& windows,
                  bool cyclic);

  /// The reach is the stretch of the tx axis that some delay carries into the rx window.
  [[nodiscard]] Index reach_start() const { return reach_start_; }
  [[nodiscard]] Index reach_length() const { return reach_length_; }

  /// Lays tx over the reach, padded with zeros or repeated cyclically.
  void spread(const View<Scalar>& tx, Vector<Scalar>& reach) const;
  /// The adjoint of `spread`.
  void gather(const Vector<Scalar>& reach, Vector<Scalar>& tx) const;

  /// coefficients: rank × delays.
  void analyze(const Vector<Scalar>& reach, const View<Scalar>& rx, Matrix<Scalar>& coefficients);

  /// With w_i[s] = Σ_r weights[r, i] b_r[s], adds Σ_i rx[s] w_i[s] to reach_sum at s − d_i, and
  /// Σ_i tx[s − d_i] conj(w_i[s]) to rx_sum at s. Either sum may be null.
  void synthesize(const Matrix<Scalar>& weights, const Vector<Scalar>& reach,
                  const View<Scalar>& rx, Vector<Scalar>* reach_sum, Vector<Scalar>* rx_sum);

 private:
  [[nodiscard]] bool by_fft() const;
  void analyze_by_fft(const Vector<Scalar>& reach, const View<Scalar>& rx,
                      Matrix<Scalar>& coefficients) const;
  void synthesize_by_fft(const Matrix<Scalar>& weights, const Vector<Scalar>& reach,
                         const View<Scalar>& rx, Vector<Scalar>* reach_sum,
                         Vector<Scalar>* rx_sum) const;
  void point_basis_at(Index start);

  const Matrix<double>* basis_;
  Windows windows_;
  bool cyclic_;
  Index reach_start_ = 0;
  Index reach_length_ = 0;
  Indices shifts_;  // tx[s − d_i] is reach[s + shifts_[i]]
  Matrix<double> scratch_;
  Matrix<double> planar_;  // coefficients, real and imaginary parts in separate columns
  std::vector<double*> scratch_rows_;
  std::vector<const double*> basis_rows_;
};

}  // namespace wssus
