#include "wssus/power_ratio.hpp"

#include <utility>

#include "numerics/fft.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

Vector<double> even_half(const Vector<double>& weights) {
  const Index size = weights.size();
  Vector<double> half(fft::bins<double>(size));
  for (Index k = 0; k < half.size(); ++k) {
    half[k] = (weights[k] + weights[k == 0 ? 0 : size - k]) / 2;
  }
  return half;
}

// Σ weights · powers over all `size` bins, of which a real signal's arrays hold only half.
double sum_over_bins(const Vector<double>& weights, const Vector<double>& powers, Index size) {
  const Index mirrored = size - powers.size();
  const double sum = weights.dot(powers);
  return mirrored == 0 ? sum : sum + weights.segment(1, mirrored).dot(powers.segment(1, mirrored));
}

}  // namespace

PowerRatio::PowerRatio(std::vector<Piece> pieces) : pieces_(std::move(pieces)) {
  for (const Piece& piece : pieces_) {
    require(piece.start >= 0 && piece.length > 0 && piece.length <= piece.wanted.size() &&
                piece.unwanted.size() == piece.wanted.size(),
            "a piece needs samples, and at least as many weights of each kind");
    even_pieces_.push_back(
        {piece.start, piece.length, even_half(piece.unwanted), even_half(piece.wanted)});
  }
}

template <class Scalar>
double PowerRatio::evaluate(const View<Scalar>& pulse, Vector<Scalar>* gradient) const {
  const std::vector<Piece>& pieces = is_complex<Scalar> ? pieces_ : even_pieces_;
  std::vector<Vector<Complex>> spectra(pieces.size());
  Vector<double> powers;
  double unwanted = 0;
  double wanted = 0;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    check_interrupt();
    const Piece& piece = pieces[i];
    const Index size = pieces_[i].wanted.size();
    require(piece.start + piece.length <= pulse.size(), "a piece lies outside the pulse");
    spectra[i] = fft::forward<Scalar>(pulse.segment(piece.start, piece.length), size);
    powers = spectra[i].cwiseAbs2();
    unwanted += sum_over_bins(piece.unwanted, powers, size);
    wanted += sum_over_bins(piece.wanted, powers, size);
  }
  constexpr double nothing = 1e-100;
  const double ratio = wanted > nothing ? std::max(unwanted, 0.0) / wanted : 1 / nothing;
  if (gradient != nullptr) {
    gradient->setZero(pulse.size());
  }
  if (gradient != nullptr && wanted > nothing) {
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      const Piece& piece = pieces[i];
      const Index size = pieces_[i].wanted.size();
      const double scale = 2 * static_cast<double>(size) / wanted;
      spectra[i].array() *= scale * (piece.unwanted - ratio * piece.wanted).array();
      gradient->segment(piece.start, piece.length) +=
          fft::inverse<Scalar>(std::move(spectra[i]), size).head(piece.length);
    }
  }
  return ratio;
}

template double PowerRatio::evaluate<double>(const View<double>&, Vector<double>*) const;
template double PowerRatio::evaluate<Complex>(const View<Complex>&, Vector<Complex>*) const;

}  // namespace wssus
