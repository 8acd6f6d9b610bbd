#include "wssus/leakage.hpp"

#include "numerics/fft.hpp"
#include "numerics/require.hpp"

namespace wssus {

template <class Scalar>
Leakage<Scalar>::Leakage(Index length, double half_width, bool cyclic)
    : size_(cyclic ? length : fft::good_size(2 * length - 1)),
      spectrum_(Vector<double>::Zero(fft::bins<Scalar>(size_))) {
  require(length > 0 && half_width > 0, "leakage needs a pulse and a band of positive width");
  if (half_width >= 0.5) {
    return;
  }
  if (cyclic) {
    // The margin keeps a bin on the band's edge inside, whatever the rounding.
    const double edge = half_width * static_cast<double>(length) + 1e-9;
    for (Index k = 0; k < spectrum_.size(); ++k) {
      spectrum_[k] = static_cast<double>(std::min(k, length - k)) > edge ? 1 : 0;
    }
    return;
  }
  Vector<Scalar> kernel = Vector<Scalar>::Zero(size_);
  kernel[0] = 1 - 2 * half_width;
  for (Index lag = 1; lag < length; ++lag) {
    const auto distance = static_cast<double>(lag);
    kernel[lag] = kernel[size_ - lag] = -phasor(half_width * distance).imag() / (pi * distance);
  }
  spectrum_ = fft::forward<Scalar>(kernel, size_).real();
}

template <class Scalar>
double Leakage<Scalar>::apply(const View<Scalar>& x, Vector<Scalar>& result) const {
  require(x.size() <= size_, "the pulse is longer than the leakage operator");
  result = fft::inverse<Scalar>(fft::forward<Scalar>(x, size_).cwiseProduct(spectrum_), size_)
               .head(x.size());
  return std::real(x.dot(result)) / x.squaredNorm();
}

template class Leakage<double>;
template class Leakage<Complex>;

}  // namespace wssus
