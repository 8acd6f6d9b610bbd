#include "signals/tap_gains.hpp"

#include "numerics/loops.hpp"

namespace wssus {
namespace {

constexpr Index most_taylor_terms = 20;
constexpr Index wave_block = 64;

// Column p holds u^p / p!, for u from −1 to 1 along a block.
const Matrix<double>& taylor_shapes() {
  static const Matrix<double> shapes = [] {
    Matrix<double> powers(staggered(TapGain::block), most_taylor_terms);
    for (Index j = 0; j < TapGain::block; ++j) {
      const double u = static_cast<double>(2 * j) / TapGain::block - 1;
      powers(j, 0) = 1;
      for (Index p = 1; p < most_taylor_terms; ++p) {
        powers(j, p) = powers(j, p - 1) * u / static_cast<double>(p);
      }
    }
    return powers;
  }();
  return shapes;
}

// How many terms give exp(i·phase·u) to rounding; one too many if no number that we keep does.
Index taylor_terms(double phase) {
  Index terms = 1;
  for (double next = phase; next > 1e-14 && terms <= most_taylor_terms;) {
    next *= phase / static_cast<double>(++terms);
  }
  return terms;
}

// The cosine and the sine of each tone along a block.
Matrix<double> wave_shapes(const std::vector<Fading::Tone>& tones) {
  Matrix<double> waves(staggered(wave_block), 2 * static_cast<Index>(tones.size()));
  Index column = 0;
  for (const Fading::Tone& tone : tones) {
    const Complex turn = phasor(tone.doppler);
    Complex value = 1;
    for (Index j = 0; j < wave_block; ++j, value *= turn) {
      waves(j, column) = value.real();
      waves(j, column + 1) = value.imag();
    }
    column += 2;
  }
  return waves;
}

}  // namespace

TapGain::TapGain(const std::vector<Fading::Tone>& tones)
    : tones_(&tones), terms_(taylor_terms(pi * block * fastest(tones))) {
  const bool slow = terms_ <= most_taylor_terms;
  if (!slow) {
    waves_ = wave_shapes(tones);
    terms_ = 2;
    length_ = wave_block;
    anchor_ = 0;
  }
  shapes_.resize(slow ? terms_ : waves_.cols());
  for (Index p = 0; p < static_cast<Index>(shapes_.size()); ++p) {
    shapes_[p] = slow ? taylor_shapes().col(p).data() : waves_.col(p).data();
  }
}

double TapGain::slope(Index k) const {
  return waves_.size() > 0 ? 1 : pi * block * (*tones_)[k].doppler;
}

Vector<Complex> TapGain::anchored(Index k, Index first, Index blocks) const {
  const double doppler = (*tones_)[k].doppler;
  const Complex leap = phasor(doppler * static_cast<double>(length_));
  Vector<Complex> values(blocks);
  for (Index b = 0; b < blocks; ++b) {
    // Restarting now and then keeps the recurrence's rounding from adding up.
    const auto time = static_cast<double>(first + b * length_ + anchor_);
    values[b] = b % 64 == 0 ? phasor(doppler * time) : values[b - 1] * leap;
  }
  return values;
}

void TapGain::prepare(Index first, Index count) {
  const Index blocks = ceil_div(count, length_);
  const auto inputs = static_cast<Index>(shapes_.size());
  weights_.setZero(inputs, 2 * blocks);
  Vector<double> real(terms_);
  Vector<double> imag(terms_);
  for (Index k = 0; k < static_cast<Index>(tones_->size()); ++k) {
    Complex factor = (*tones_)[k].amplitude;
    for (Index p = 0; p < terms_; ++p, factor *= Complex(0, slope(k))) {
      real[p] = factor.real();
      imag[p] = factor.imag();
    }
    const Vector<Complex> values = anchored(k, first, blocks);
    for (Index b = 0; b < blocks; ++b) {
      const Complex value = values[b];
      double* const weights = &weights_(first_shape(k), 2 * b);
      for (Index p = 0; p < terms_; ++p) {
        weights[p] += value.real() * real[p] - value.imag() * imag[p];
        weights[inputs + p] += value.real() * imag[p] + value.imag() * real[p];
      }
    }
  }
}

void TapGain::evaluate(Index number, Index count, double* real, double* imag) const {
  for (Index t = 0; t < count; t += length_) {
    double* const out[2] = {real + t, imag + t};
    kernels().combine(std::min(length_, count - t), shapes_.data(), weights_.rows(),
                      weights_.col(2 * ((number * block + t) / length_)).data(), out, 2);
  }
}

Matrix<Complex> TapGain::spectrum(
    Index signals, Index count,
    const std::function<void(Index, Index, Matrix<double>&)>& fill) const {
  const Index blocks = ceil_div(count, length_);
  const auto inputs = static_cast<Index>(shapes_.size());
  const auto size = static_cast<Index>(tones_->size());
  Matrix<Complex> anchors(size, blocks);
  for (Index k = 0; k < size; ++k) {
    anchors.row(k) = anchored(k, 0, blocks);
  }
  Matrix<double> parts(staggered(length_), 2 * signals);
  std::vector<const double*> columns(2 * signals);
  for (Index j = 0; j < 2 * signals; ++j) {
    columns[j] = parts.col(j).data();
  }
  Matrix<Complex> moments(signals, inputs);
  Matrix<Complex> sums = Matrix<Complex>::Zero(size, signals);
  for (Index b = 0; b < blocks; ++b) {
    const Index n = std::min(length_, count - b * length_);
    fill(b * length_, n, parts);
    moments.setZero();
    kernels().add_inner_products(n, shapes_.data(), inputs, columns.data(), 2 * signals,
                                 doubles(moments.data()));
    for (Index k = 0; k < size; ++k) {
      const double factor = slope(k);
      for (Index j = 0; j < signals; ++j) {
        Complex sum = 0;
        for (Index p = terms_ - 1; p >= 0; --p) {
          sum = moments(j, first_shape(k) + p) + Complex(-factor * sum.imag(), factor * sum.real());
        }
        sums(k, j) += anchors(k, b) * sum;
      }
    }
  }
  return sums;
}

ChebyshevNodes::ChebyshevNodes(double phase) {
  // n nodes err by about 2 J_n(phase), which is below 2 (phase / 2)^n / n!.
  Index count = 1;
  for (double error = std::log(phase); error > std::log(1e-12);) {
    error += std::log(phase / static_cast<double>(2 * ++count));
  }
  nodes_.resize(count);
  weights_.resize(count);
  for (Index k = 0; k < count; ++k) {
    const double angle = pi * (static_cast<double>(k) + 0.5) / static_cast<double>(count);
    nodes_[k] = std::cos(angle);
    weights_[k] = k % 2 == 0 ? std::sin(angle) : -std::sin(angle);
  }
}

double ChebyshevNodes::total(double x) const {
  double sum = 0;
  for (Index k = 0; k < size(); ++k) {
    sum += term(k, x);
  }
  return sum;
}

void sample_sinc(double delay, Index first, Index count, double* out) {
  const double nearest = std::nearbyint(delay);
  const double fraction = delay - nearest;
  const Index from = first - static_cast<Index>(nearest);
  double height = (from % 2 == 0 ? -1 : 1) * std::sin(pi * fraction) / pi;
  for (Index j = 0; j < count; ++j, height = -height) {
    const double distance = static_cast<double>(from + j) - fraction;
    out[j] = distance == 0 ? 1 : height / distance;
  }
}

double fastest(const std::vector<Fading::Tone>& tones) {
  double largest = 0;
  for (const Fading::Tone& tone : tones) {
    largest = std::max(largest, std::abs(tone.doppler));
  }
  return largest;
}

}  // namespace wssus
