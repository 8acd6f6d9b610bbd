#include "wssus/burst_sum.hpp"

#include "numerics/fft.hpp"
#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {

template <class Scalar>
BurstSum<Scalar>::BurstSum(const Model& model, const Burst& burst, const Windows& windows)
    : model_(&model),
      burst_(&burst),
      windows_(model.checked(windows)),
      correlations_(model.scattering(), 0, 1, windows.rx_length) {
  const Index carriers = model.lattice().subcarriers;
  Vector<Complex> comb = Vector<Complex>::Zero(carriers);
  for (const Index subcarrier : burst.subcarriers) {
    comb[floor_mod(subcarrier, carriers)] = 1;
  }
  fft::columns(comb.data(), carriers, 1, false);

  const Index size = fft::good_size(2 * windows.rx_length - 1);
  const Index shapes = correlations_.shapes().cols();
  require_room(2 * size, shapes, "the burst's kernels", "use shorter pulses or fewer taps");
  spectra_.setZero(size, shapes);
  for (Index shape = 0; shape < shapes; ++shape) {
    for (Index lag = 0; lag < windows.rx_length; ++lag) {
      const Complex kernel = correlations_.shapes()(lag, shape) * comb[lag % carriers];
      spectra_(lag, shape) = std::conj(kernel);
      spectra_((size - lag) % size, shape) = kernel;
    }
  }
  fft::columns(spectra_.data(), size, shapes, true);
}

template <class Scalar>
void BurstSum<Scalar>::apply(const View<Scalar>& tx, const View<Scalar>& rx,
                             Pair<Scalar>& result) const {
  const Lattice& lattice = model_->lattice();
  const Indices& delays = model_->scattering().delays();
  const Index size = spectra_.rows();
  const Index start = -windows_.rx_offset;
  Index first = burst_->first_symbol;
  Index last = burst_->last_symbol;
  if (!model_->cyclic()) {
    first = std::max(first, floor_div(-tx.size() - start - delays.maxCoeff(), lattice.step));
    last = std::min(last, ceil_div(rx.size() - start - delays.minCoeff(), lattice.step));
  }
  auto sums = Pair<Complex>::zero(windows_);
  Vector<Complex> product(rx.size());
  for (Index symbol = first; symbol <= last; ++symbol) {
    const double moved =
        lattice.shear * static_cast<double>(symbol) / static_cast<double>(lattice.subcarriers);
    const Vector<Complex> ramp = phasor_ramp(moved, 0, rx.size());
    const Vector<Complex> moved_rx = ramp.conjugate().cwiseProduct(rx);
    for (Index i = 0; i < delays.size(); ++i) {
      check_interrupt();
      const auto overlaps = [&](const auto& visit) {
        for_each_overlap(0, rx.size(), start + delays[i] + symbol * lattice.step, tx.size(),
                         model_->cyclic(), visit);
      };
      bool overlapping = false;
      product.setZero();
      overlaps([&](Index s, Index t, Index n) {
        overlapping = true;
        product.segment(s, n) = moved_rx.segment(s, n).conjugate().cwiseProduct(tx.segment(t, n));
      });
      if (!overlapping) {
        continue;
      }
      const auto response = correlations_.scale(i) * spectra_.col(correlations_.shape_of(i));
      const Vector<Complex> weight =
          fft::inverse<Complex>(fft::forward<Complex>(product, size).cwiseProduct(response), size);
      overlaps([&](Index s, Index t, Index n) {
        const auto here = weight.segment(s, n).array();
        sums.tx.segment(t, n).array() += moved_rx.segment(s, n).array() * here;
        sums.rx.segment(s, n).array() +=
            ramp.segment(s, n).array() * tx.segment(t, n).array() * here.conjugate();
      });
    }
  }
  result.tx = sums.tx.unaryExpr(&narrow<Scalar>);
  result.rx = sums.rx.unaryExpr(&narrow<Scalar>);
}

template class BurstSum<double>;
template class BurstSum<Complex>;

}  // namespace wssus
