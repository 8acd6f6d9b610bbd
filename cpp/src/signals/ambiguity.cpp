#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/delay_correlator.hpp"
#include "wssus/gabor.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {

Matrix<Complex> cross_ambiguity(const View<Complex>& tx, const View<Complex>& rx, Index rx_offset,
                                const Indices& delays, const View<double>& dopplers, bool cyclic) {
  require(tx.size() > 0 && rx.size() > 0 && (!cyclic || tx.size() == rx.size()),
          "pulses must not be empty, and cyclic ones must have the same length");
  require_room(2 * delays.size(), dopplers.size(), "the ambiguity function", "use a coarser grid");
  Matrix<Complex> values = Matrix<Complex>::Zero(delays.size(), dopplers.size());
  const Indices relative = delays.array() - rx_offset;
  std::vector<Index> rows;
  for (Index i = 0; i < delays.size(); ++i) {
    if (cyclic || (-tx.size() < relative[i] && relative[i] < rx.size())) {
      rows.push_back(i);
    }
  }
  constexpr Index batch = 6;
  Matrix<double> waves = Matrix<double>::Zero(rx.size(), 2 * batch);
  DelayCorrelator<Complex> correlator(waves, relative(rows), {tx.size(), rx.size(), 0}, cyclic);
  Vector<Complex> reach;
  Matrix<Complex> coefficients;
  correlator.spread(tx, reach);
  for (Index first = 0; first < dopplers.size(); first += batch) {
    check_interrupt();
    const Index count = std::min(batch, dopplers.size() - first);
    for (Index k = 0; k < count; ++k) {
      const Vector<Complex> wave =
          phasor_ramp(dopplers[first + k], static_cast<double>(rx_offset), rx.size());
      waves.col(2 * k) = wave.real();
      waves.col(2 * k + 1) = wave.imag();
    }
    correlator.analyze(reach, rx, coefficients);
    for (Index k = 0; k < count; ++k) {
      values(rows, first + k) =
          (coefficients.row(2 * k) + Complex(0, 1) * coefficients.row(2 * k + 1)).transpose();
    }
  }
  return values;
}

}  // namespace wssus
