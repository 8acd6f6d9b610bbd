#include "wssus/link.hpp"

#include "model/band_link.hpp"
#include "model/conditioning.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// The gains of many taps at many offsets, by transforms. `slot_of(offset)` is the column of
// `coefficients` that the first tap has there, or −1.
template <class Scalar, class SlotOf>
Vector<double> slid_gains(const Model& model, const Indices& offsets,
                          const Matrix<Scalar>& coefficients, Index span, const SlotOf& slot_of) {
  const Index latest = offsets.maxCoeff();
  Matrix<Complex> dense = Matrix<Complex>::Zero(coefficients.rows(), span);
  for (Index j = 0; j < span; ++j) {
    if (const Index slot = slot_of(latest - j); slot >= 0) {
      dense.col(j) = coefficients.col(slot).template cast<Complex>();
    }
  }
  const Vector<double> slid = model.basis().sliding_gains(model.scattering().delays(), dense);
  Vector<double> gains(offsets.size());
  for (Index o = 0; o < offsets.size(); ++o) {
    gains[o] = model.wanted_subcarriers() * slid[latest - offsets[o]];
  }
  return gains;
}

// The gain at every offset, from one correlation at each delay that some offset needs.
template <class Scalar>
Vector<double> gains_by_offset(const Model& model, const View<Scalar>& tx, const View<Scalar>& rx,
                               const Indices& offsets) {
  const Indices& delays = model.scattering().delays();
  Index low = delays.minCoeff() - offsets.maxCoeff();
  Index high = delays.maxCoeff() - offsets.minCoeff();
  if (model.cyclic()) {
    high = std::min(high, low + tx.size() - 1);
  } else {
    low = std::max(low, 1 - tx.size());
    high = std::min(high, rx.size() - 1);
  }
  Vector<double> gains = Vector<double>::Zero(offsets.size());
  if (low > high) {
    return gains;
  }
  const auto column_of = [&](Index tap, Index offset) {
    const Index column = delays[tap] - offset - low;
    return model.cyclic() ? column % tx.size() : column;
  };
  const Index count = high - low + 1;
  Indices slot = Indices::Constant(count, -1);
  std::vector<Index> needed;
  for (Index tap = 0; tap < delays.size(); ++tap) {
    for (const Index offset : offsets) {
      const Index column = column_of(tap, offset);
      if (column >= 0 && column < count && slot[column] < 0) {
        slot[column] = static_cast<Index>(needed.size());
        needed.push_back(low + column);
      }
    }
  }
  DelayCorrelator<Scalar> correlator(
      model.basis().functions(),
      Eigen::Map<const Indices>(needed.data(), static_cast<Index>(needed.size())),
      {tx.size(), rx.size(), 0}, model.cyclic());
  Vector<Scalar> reach;
  Matrix<Scalar> coefficients;
  correlator.spread(tx, reach);
  correlator.analyze(reach, rx, coefficients);
  const Index span = delays.maxCoeff() - delays[0] + offsets.maxCoeff() - offsets.minCoeff() + 1;
  if (model.basis().sliding_pays(span, offsets.size())) {
    return slid_gains(model, offsets, coefficients, span, [&](Index offset) {
      const Index column = column_of(0, offset);
      return column >= 0 && column < count ? slot[column] : -1;
    });
  }
  Vector<Scalar> coupled(coefficients.rows());
  for (Index tap = 0; tap < delays.size(); ++tap) {
    check_interrupt();
    for (Index o = 0; o < offsets.size(); ++o) {
      const Index column = column_of(tap, offsets[o]);
      if (column >= 0 && column < count) {
        model.basis().couple<Scalar>(tap, coefficients.col(slot[column]), coupled);
        gains[o] += std::real(coefficients.col(slot[column]).dot(coupled));
      }
    }
  }
  return model.wanted_subcarriers() * gains;
}

template <class Scalar>
double enhancement(const Model& model, const View<Scalar>& tx, const View<Scalar>& rx,
                   Index rx_offset, Pair<Scalar>* by_log) {
  const std::optional<Index>& delay = model.options().conditioned_at;
  return delay ? noise_enhancement<Scalar>(tx, rx, *delay - rx_offset, model.lattice().subcarriers,
                                           by_log)
               : 1;
}

}  // namespace

template <class Scalar>
Link<Scalar>::Link(const Model& model, const Windows& windows, double center)
    : model_(&model), windows_(windows), channel_(model, windows) {
  require(is_complex<Scalar> || model.real(), "this model needs complex arithmetic");
  if (model.options().band) {
    band_.emplace<BandLink<Scalar>>(model, windows, center);
    return;
  }
  if (const auto& burst = model.options().burst) {
    burst_.emplace(model, *burst, windows);
  } else {
    lattice_.emplace(model, windows);
  }
  if (model.options().equalized_oqam) {
    oqam_.emplace(model, center);
  }
}

template <class Scalar>
Powers Link<Scalar>::evaluate(const View<Scalar>& tx, const View<Scalar>& rx,
                              PowerGradients<Scalar>* gradients) {
  require(tx.size() == windows_.tx_length && rx.size() == windows_.rx_length,
          "the pulses' lengths differ from the link's windows");
  check_interrupt();
  auto* const band = std::any_cast<BandLink<Scalar>>(&band_);
  Powers powers =
      band != nullptr ? band->evaluate(tx, rx, gradients, held_) : on_lattice(tx, rx, gradients);
  if (model_->options().conditioned_at) {
    const double factor = enhancement<Scalar>(*model_, tx, rx, windows_.rx_offset,
                                              gradients != nullptr ? &total_ : nullptr);
    powers.gain /= factor;
    if (gradients != nullptr) {
      gradients->gain.tx = gradients->gain.tx / factor - powers.gain * total_.tx;
      gradients->gain.rx = gradients->gain.rx / factor - powers.gain * total_.rx;
    }
  }
  return powers;
}

template <class Scalar>
Powers Link<Scalar>::on_lattice(const View<Scalar>& tx, const View<Scalar>& rx,
                                PowerGradients<Scalar>* gradients) {
  DelayCorrelator<Scalar>& correlator = channel_.correlator();
  correlator.spread(tx, reach_);
  Powers powers;
  powers.gain = channel_.weigh(reach_, rx, weights_);
  if (gradients != nullptr) {
    gradients->gain.rx.setZero(rx.size());
  }
  if (gradients != nullptr || oqam_) {
    reach_sum_.setZero(reach_.size());
    correlator.synthesize(weights_, reach_, rx, &reach_sum_,
                          gradients != nullptr ? &gradients->gain.rx : nullptr);
  }

  Pair<Scalar>& total = gradients != nullptr ? gradients->interference : total_;
  if (burst_) {
    burst_->apply(tx, rx, total);
  } else if (lattice_) {
    lattice_->build(Side::rx, tx);
    lattice_->apply(rx, total.rx);
    if (gradients != nullptr) {
      lattice_->build(Side::tx, rx);
      lattice_->apply(tx, total.tx);
    }
  }
  powers.interference = std::real(rx.dot(total.rx)) - powers.gain;
  if (gradients != nullptr) {
    correlator.gather(reach_sum_, gradients->gain.tx);
    total.tx -= gradients->gain.tx;
    total.rx -= gradients->gain.rx;
  }
  equalize(tx, rx, powers, gradients);
  return powers;
}

// For equalized OQAM, turns the paper's interference b into (b − gain + Re Σ_n t_n² / gain) / 2,
// where the sum includes t_0 = gain. reach_sum_ holds h = Ã(G) γ.
template <class Scalar>
void Link<Scalar>::equalize(const View<Scalar>& tx, const View<Scalar>& rx, Powers& powers,
                            PowerGradients<Scalar>* gradients) {
  if (!oqam_) {
    return;
  }
  DelayCorrelator<Scalar>& correlator = channel_.correlator();
  const bool derive = gradients != nullptr;
  const double squares =
      oqam_->evaluate(reach_sum_, correlator.reach_start(), tx, derive ? &by_reach_sum_ : nullptr,
                      derive ? &squares_.tx : nullptr);
  const double inverse_gain = powers.gain > 1e-150 ? 1 / powers.gain : 0;
  powers.interference = (powers.interference - powers.gain + squares * inverse_gain) / 2;
  if (!derive) {
    return;
  }
  // The chain rule through h, which is linear in tx and quadratic in rx.
  channel_.weigh(by_reach_sum_, rx, second_weights_);
  reach_sum_.setZero();
  squares_.rx.setZero(rx.size());
  correlator.synthesize(second_weights_, reach_, rx, &reach_sum_, &squares_.rx);
  correlator.synthesize(weights_, by_reach_sum_, rx, nullptr, &squares_.rx);
  correlator.gather(reach_sum_, total_.tx);
  squares_.tx += total_.tx;

  const double by_gain = 1 + squares * inverse_gain * inverse_gain;
  Pair<Scalar>& result = gradients->interference;
  result.tx = (result.tx + inverse_gain * squares_.tx - by_gain * gradients->gain.tx) / 2;
  result.rx = (result.rx + inverse_gain * squares_.rx - by_gain * gradients->gain.rx) / 2;
}

template <class Scalar>
Matrix<double> powers_by_offset(const Model& model, const View<Scalar>& tx, const View<Scalar>& rx,
                                const Indices& offsets, double center) {
  Matrix<double> powers(offsets.size(), 2);
  if (offsets.size() <= 1 || model.options().equalized_oqam || model.options().burst) {
    for (Index o = 0; o < offsets.size(); ++o) {
      const Powers found =
          Link<Scalar>(model, {tx.size(), rx.size(), offsets[o]}, center).evaluate(tx, rx);
      powers.row(o) << found.gain, found.interference;
    }
    return powers;
  }
  require(is_complex<Scalar> || model.real(), "this model needs complex arithmetic");
  if (model.options().band) {
    powers = band_powers_by_offset<Scalar>(model, tx, rx, offsets);
  } else {
    LatticeSum<Scalar> lattice(model, {tx.size(), rx.size(), 0});
    powers.col(0) = gains_by_offset<Scalar>(model, tx, rx, offsets);
    powers.col(1) = lattice.totals(tx, rx, offsets) - powers.col(0);
  }
  for (Index o = 0; o < offsets.size(); ++o) {
    check_interrupt();
    powers(o, 0) /= enhancement<Scalar>(model, tx, rx, offsets[o], nullptr);
  }
  return powers;
}

template class Link<double>;
template class Link<Complex>;
template Matrix<double> powers_by_offset<double>(const Model&, const View<double>&,
                                                 const View<double>&, const Indices&, double);
template Matrix<double> powers_by_offset<Complex>(const Model&, const View<Complex>&,
                                                  const View<Complex>&, const Indices&, double);

}  // namespace wssus
