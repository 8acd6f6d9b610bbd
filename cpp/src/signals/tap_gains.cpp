#include "signals/tap_gains.hpp"

#include "numerics/loops.hpp"

namespace wssus {
namespace {

constexpr Index taylor_block = 256;
constexpr Index most_taylor_terms = 16;
constexpr Index wave_block = 64;

// Column p holds u^p / p!, for u from −1 to 1 along a block.
const Matrix<double>& taylor_shapes() {
  static const Matrix<double> shapes = [] {
    Matrix<double> powers(staggered(taylor_block), most_taylor_terms);
    for (Index j = 0; j < taylor_block; ++j) {
      const double u = static_cast<double>(2 * j) / taylor_block - 1;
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
  for (double next = phase; next > 1e-15 && terms <= most_taylor_terms;) {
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

// Every block of samples is a combination of the same few shapes, so phasors are only needed from
// block to block. Slow tones together take a short Taylor series; fast ones take their own waves.
void TapGain::evaluate(const std::vector<Fading::Tone>& tones, Index first, Index count) {
  const auto size = static_cast<Index>(tones.size());
  const Index terms = taylor_terms(pi * taylor_block * fastest(tones));
  const bool slow = terms <= most_taylor_terms;
  const Matrix<double> waves = slow ? Matrix<double>() : wave_shapes(tones);
  const Matrix<double>& shapes = slow ? taylor_shapes() : waves;
  const Index block = slow ? taylor_block : wave_block;
  const Index inputs = slow ? terms : 2 * size;
  const Index blocks = ceil_div(count, block);

  Matrix<double> weights = Matrix<double>::Zero(inputs, 2 * blocks);
  for (Index k = 0; k < size; ++k) {
    const auto [doppler, amplitude] = tones[k];
    const Complex leap = phasor(doppler * static_cast<double>(block));
    const double slope = slow ? pi * taylor_block * doppler : 1;
    const Index from = slow ? 0 : 2 * k;
    const Index to = slow ? terms : from + 2;
    Complex value;
    for (Index b = 0; b < blocks; ++b) {
      // Restarting now and then keeps the recurrence's rounding from adding up.
      const auto time = static_cast<double>(first + b * block + (slow ? block / 2 : 0));
      value = b % 64 == 0 ? amplitude * phasor(doppler * time) : value * leap;
      Complex weight = value;
      for (Index p = from; p < to; ++p) {
        weights(p, 2 * b) += weight.real();
        weights(p, 2 * b + 1) += weight.imag();
        weight = {-slope * weight.imag(), slope * weight.real()};
      }
    }
  }

  if (real_.size() < blocks * block) {
    real_.resize(blocks * block);
    imag_.resize(blocks * block);
  }
  std::vector<const double*> in(inputs);
  for (Index p = 0; p < inputs; ++p) {
    in[p] = shapes.col(p).data();
  }
  std::vector<double*> out(2 * blocks);
  for (Index b = 0; b < blocks; ++b) {
    out[2 * b] = real_.data() + b * block;
    out[2 * b + 1] = imag_.data() + b * block;
  }
  kernels().combine(std::min(block, 8 * ceil_div(count, 8)), in.data(), inputs, weights.data(),
                    out.data(), 2 * blocks);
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
