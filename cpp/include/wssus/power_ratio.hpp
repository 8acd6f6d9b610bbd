// A ratio of two quadratic forms of a pulse, each a weighted sum over the spectra of its pieces.
// Leakage, adjacent-channel power and the squared error vector all have this shape.
#pragma once

#include <vector>

#include "wssus/types.hpp"

namespace wssus {

/// With X the n-point transform of samples [start, start + length), padded with zeros, a piece adds
/// Σ unwanted[k] |X[k]|² above the line and Σ wanted[k] |X[k]|² below it. Both have n entries.
struct Piece {
  Index start = 0;
  Index length = 0;
  Vector<double> unwanted;
  Vector<double> wanted;
};

class PowerRatio {
 public:
  explicit PowerRatio(std::vector<Piece> pieces);

  /// Returns the ratio, or 1e100 if nothing is wanted. A change dx moves it by Re⟨gradient, dx⟩.
  template <class Scalar>
  double evaluate(const View<Scalar>& pulse, Vector<Scalar>* gradient = nullptr) const;

 private:
  std::vector<Piece> pieces_;
  std::vector<Piece> even_pieces_;  // all that a real pulse feels, on the bins up to n / 2
};

}  // namespace wssus
