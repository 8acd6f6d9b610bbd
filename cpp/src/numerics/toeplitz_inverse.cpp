#include "wssus/toeplitz_inverse.hpp"

#include "numerics/fft.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {

ToeplitzInverse::ToeplitzInverse(const View<double>& column, Index length)
    : length_(length), size_(fft::good_size(2 * length)) {
  const Index order = column.size();
  require(0 < order && order <= length && column[0] > 0,
          "the column must start above zero and fit the length");
  // Levinson's recursion.
  Vector<double> filter = Vector<double>::Zero(length);
  Vector<double> reversed(order);
  filter[0] = 1;
  double error = column[0];
  for (Index k = 1; k < order; ++k) {
    check_interrupt();
    reversed.head(k) = filter.head(k).reverse();
    const double reflection = -reversed.head(k).dot(column.segment(1, k)) / error;
    if (!(std::abs(reflection) < 1)) {
      break;  // rounding has made T indefinite; the orders so far are sound
    }
    filter.segment(1, k) += reflection * reversed.head(k);
    error *= 1 - reflection * reflection;
  }
  filter /= std::sqrt(error);
  filter_ = fft::forward<double>(filter, size_);
  Vector<double> mirrored = Vector<double>::Zero(length);
  mirrored.tail(length - 1) = filter.tail(length - 1).reverse();
  mirrored_ = fft::forward<double>(mirrored, size_);
}

Vector<double> ToeplitzInverse::apply(const View<double>& x) const {
  require(x.size() == length_, "the vector's length differs from the matrix's");
  const Vector<Complex> spectrum = fft::forward<double>(x, size_);
  const auto times_transpose = [&](const Vector<Complex>& factor) -> Vector<Complex> {
    const Vector<double> half =
        fft::inverse<double>(spectrum.cwiseProduct(factor.conjugate()), size_);
    return fft::forward<double>(half.head(length_), size_).cwiseProduct(factor);
  };
  return fft::inverse<double>(times_transpose(filter_) - times_transpose(mirrored_), size_)
      .head(length_);
}

}  // namespace wssus
