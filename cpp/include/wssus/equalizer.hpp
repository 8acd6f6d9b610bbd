// The banded MMSE equalizer: x = Bᴴ (B Bᴴ + N)⁻¹ y for each symbol, where B holds the 2Q + 1
// middle diagonals of its channel matrix and N is a banded covariance of everything else.
#pragma once

#include <utility>

#include "wssus/modem.hpp"

namespace wssus {

/// A slot is an entry of `bins`, the active subcarriers. The cost of a symbol is O(Q² slots).
class BandedEqualizer {
 public:
  /// noise(d, k) = E[r(bins[k] + d) conj r(bins[k])], where r is what B leaves of y, for tones that
  /// start at the receive window. Its band must be positive semidefinite. Subcarriers count modulo
  /// their number, and entries for empty ones are ignored.
  BandedEqualizer(Index subcarriers, const Indices& bins, Index neighbors, const SymbolView& noise);

  /// Both have a column for each symbol. In `bands`, row k (2Q + 1) + Q + q is the path from
  /// subcarrier bins[k] + q to bins[k]. A symbol's window starts `lags` samples after its tones.
  /// Returns x and, if asked, the gains that make it unbiased: the diagonal of Bᴴ (B Bᴴ + N)⁻¹ B.
  [[nodiscard]] std::pair<Matrix<Complex>, Matrix<double>> solve(const SymbolView& received,
                                                                 const SymbolView& bands,
                                                                 const Indices& lags,
                                                                 bool with_gains = true) const;

 private:
  Index neighbors_;
  Index reach_ = 0;
  Index width_ = 0;
  Indices slots_;  // by row, in an order that keeps the matrices banded
  Indices bins_;
  Indices sources_;
  Matrix<Complex> noise_;
  Vector<Complex> roots_;
};

}  // namespace wssus
