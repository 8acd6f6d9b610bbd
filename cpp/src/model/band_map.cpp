#include "model/band_map.hpp"

#include "numerics/loops.hpp"

namespace wssus {

template <class Scalar>
BandMap<Scalar>::BandMap(const Model& model, const Windows& windows, Index slack)
    : model_(&model),
      correlator_(model.basis().functions(), overlapping_delays(windows), windows, false),
      form_(model, windows.rx_offset + 1 - windows.tx_length,
            windows.tx_length + windows.rx_length - 1, slack) {
  const Vector<double>& powers = model.band().powers;
  const Index carriers = powers.size();
  const Index neighbors = model.options().neighbors;
  for (Index distance = -neighbors; distance <= neighbors; ++distance) {
    Vector<double> weights(carriers);
    for (Index m = 0; m < carriers; ++m) {
      weights[m] = powers[m] * model.band().heard[floor_mod(m - distance, carriers)];
    }
    const double frequency = -static_cast<double>(distance) / static_cast<double>(carriers);
    sources_.push_back({distance, form_.comb(weights / model.band().weight()),
                        phasor_ramp(frequency, 0, windows.rx_length).unaryExpr(&narrow<Scalar>)});
  }
}

template <class Scalar>
double BandMap<Scalar>::evaluate(const View<Scalar>& tx, const View<Scalar>& rx,
                                 Pair<Scalar>& gradient) {
  const bool by_tx = gradient.tx.size() > 0;
  const bool by_rx = gradient.rx.size() > 0;
  correlator_.spread(tx, reach_);
  Vector<Scalar> reach_sum = Vector<Scalar>::Zero(reach_.size());
  Vector<Scalar> rx_sum;
  gradient.rx.setZero();
  double gain = 0;
  for (const Source& source : sources_) {
    const Vector<Scalar> turned = rx.cwiseProduct(source.turn);
    const Matrix<Scalar> c = correlate<Scalar>(correlator_, reach_, turned);
    const Matrix<Scalar> weights = form_.weigh(source.comb, c);
    for (Index r = 0; r < c.cols(); ++r) {
      gain += std::real(c.col(r).dot(weights.col(r)));
    }
    rx_sum.setZero(rx.size());
    correlator_.synthesize(weights.transpose(), reach_, turned, by_tx ? &reach_sum : nullptr,
                           by_rx ? &rx_sum : nullptr);
    if (by_rx) {
      gradient.rx += rx_sum.cwiseProduct(source.turn.conjugate());
    }
  }
  if (by_tx) {
    correlator_.gather(reach_sum, gradient.tx);
  }
  return gain;
}

template <class Scalar>
Vector<double> BandMap<Scalar>::by_shift(const View<Scalar>& tx, const View<Scalar>& rx,
                                         const Indices& shifts) {
  correlator_.spread(tx, reach_);
  Vector<double> gains = Vector<double>::Zero(shifts.size());
  for (const Source& source : sources_) {
    const Vector<Scalar> turned = rx.cwiseProduct(source.turn);
    gains += form_.by_shift(source.comb, correlate<Scalar>(correlator_, reach_, turned), shifts);
  }
  return gains;
}

template <class Scalar>
Vector<double> BandMap<Scalar>::by_subcarrier(const View<Scalar>& tx, const View<Scalar>& rx) {
  const Vector<double>& powers = model_->band().powers;
  correlator_.spread(tx, reach_);
  Vector<double> gains = Vector<double>::Zero(powers.size());
  for (const Source& source : sources_) {
    const Vector<Scalar> turned = rx.cwiseProduct(source.turn);
    const Vector<double> sent = form_.by_subcarrier(correlate<Scalar>(correlator_, reach_, turned));
    for (Index m = 0; m < powers.size(); ++m) {
      gains[floor_mod(m - source.distance, powers.size())] += powers[m] * sent[m];
    }
  }
  return gains;
}

template class BandMap<double>;
template class BandMap<Complex>;

}  // namespace wssus
