#include "wssus/fading.hpp"

#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {

Fading::Fading(const Indices& delays, const View<double>& dopplers,
               const View<Complex>& amplitudes) {
  require(delays.size() == dopplers.size() && delays.size() == amplitudes.size(),
          "give one delay, Doppler shift and amplitude for each path");
  for (Index i = 0; i < delays.size(); ++i) {
    taps_[delays[i]].push_back({dopplers[i], amplitudes[i]});
  }
}

// Every block of samples is a combination of the same short waves, so phasors are only needed
// along one block and from block to block.
Vector<Complex> Fading::gains(const std::vector<Tone>& tones, Index first, Index count) {
  check_interrupt();
  constexpr Index block = 64;
  const auto size = static_cast<Index>(tones.size());
  const Index blocks = ceil_div(count, block);
  Matrix<Complex> waves(block, 2 * size);  // each wave, and i times it
  Matrix<Complex> weights(size, blocks);
  std::vector<const double*> in;
  for (Index k = 0; k < size; ++k) {
    const Complex turn = phasor(tones[k].doppler);
    waves(0, 2 * k) = 1;
    for (Index j = 1; j < block; ++j) {
      waves(j, 2 * k) = waves(j - 1, 2 * k) * turn;
    }
    waves.col(2 * k + 1) = Complex(0, 1) * waves.col(2 * k);
    in.push_back(doubles(waves.col(2 * k).data()));
    in.push_back(doubles(waves.col(2 * k + 1).data()));
    const Complex leap = phasor(tones[k].doppler * block);
    for (Index b = 0; b < blocks; ++b) {
      // Restarting now and then keeps the recurrence's rounding from adding up.
      const auto time = static_cast<double>(first + b * block);
      weights(k, b) = b % block == 0 ? tones[k].amplitude * phasor(tones[k].doppler * time)
                                     : weights(k, b - 1) * leap;
    }
  }
  Vector<Complex> values(blocks * block);
  std::vector<double*> out;
  out.reserve(std::max<Index>(blocks, 0));
  for (Index b = 0; b < blocks; ++b) {
    out.push_back(doubles(values.data() + b * block));
  }
  kernels().combine(2 * block, in.data(), 2 * size, doubles(weights.data()), out.data(), blocks);
  return values;
}

Vector<Complex> Fading::apply(const View<Complex>& signal, Index first, Index count) const {
  require(count >= 0 && signal.size() > 0, "the signal is empty or the count negative");
  Vector<Complex> output = Vector<Complex>::Zero(count);
  for (const auto& tap : taps_) {
    for_each_overlap(first, first + count, tap.first, signal.size(), false,
                     [&](Index t, Index index, Index n) {
                       add_product(n, Complex(1), gains(tap.second, t, n).data(),
                                   signal.data() + index, output.data() + (t - first));
                     });
  }
  return output;
}

Matrix<Complex> Fading::tap_responses(const View<Complex>& tx, const View<Complex>& rx,
                                      Index rx_offset, Index step, Index symbols,
                                      bool cyclic) const {
  require(step > 0 && symbols > 0 && tx.size() > 0 && rx.size() > 0,
          "step, symbols and both pulse lengths must be positive");
  Matrix<Complex> responses(symbols, static_cast<Index>(taps_.size()));
  Vector<Complex> product(rx.size());
  Index column = 0;
  for (const auto& [delay, tones] : taps_) {
    product.setZero();
    for_each_overlap(
        0, rx.size(), delay - rx_offset, tx.size(), cyclic, [&](Index s, Index t, Index n) {
          product.segment(s, n) = rx.segment(s, n).cwiseProduct(tx.segment(t, n).conjugate());
        });
    const Vector<Complex> gain = gains(tones, rx_offset, (symbols - 1) * step + rx.size());
    for (Index n = 0; n < symbols; ++n) {
      responses(n, column) = product.dot(gain.segment(n * step, rx.size()));
    }
    ++column;
  }
  return responses;
}

}  // namespace wssus
