#include "model/band_link.hpp"

#include "numerics/require.hpp"

namespace wssus {

template <class Scalar>
BandLink<Scalar>::BandLink(const Model& model, const Windows& windows, double center)
    : windows_(model.checked(windows)), map_(model, windows), sum_(model, windows) {
  if (model.options().equalized_oqam) {
    oqam_.emplace(model, windows, center);
  }
}

template <class Scalar>
Powers BandLink<Scalar>::evaluate(const View<Scalar>& tx, const View<Scalar>& rx,
                                  PowerGradients<Scalar>* gradients, std::optional<Side> held) {
  Powers powers;
  double total = 0;
  if (gradients == nullptr) {
    powers.gain = map_.by_shift(tx, rx, Indices::Zero(1))[0];
    total = sum_.by_offset(tx, rx, Indices::Constant(1, windows_.rx_offset))[0];
  } else {
    Pair<Scalar>& by_gain = gradients->gain;
    Pair<Scalar>& by_rest = gradients->interference;
    by_gain.tx.resize(held == Side::tx ? 0 : tx.size());
    by_gain.rx.resize(held == Side::rx ? 0 : rx.size());
    powers.gain = map_.evaluate(tx, rx, by_gain);
    const auto derive = [&](Side side, const View<Scalar>& pulse, Vector<Scalar>& gain,
                            Vector<Scalar>& rest) {
      if (held == side) {
        gain.setZero(pulse.size());
        rest = gain;
        return;
      }
      sum_.apply(side, tx, rx, rest);
      total = std::real(pulse.dot(rest));
      rest -= gain;
    };
    derive(Side::tx, tx, by_gain.tx, by_rest.tx);
    derive(Side::rx, rx, by_gain.rx, by_rest.rx);
  }
  powers.interference = total - powers.gain;

  if constexpr (is_complex<Scalar>) {
    if (oqam_) {
      Pair<Complex> by;
      const double squares = oqam_->evaluate(tx, rx, gradients != nullptr ? &by : nullptr);
      powers.interference = (powers.interference + squares) / 2;
      if (gradients != nullptr) {
        gradients->interference.tx = (gradients->interference.tx + by.tx) / 2;
        gradients->interference.rx = (gradients->interference.rx + by.rx) / 2;
      }
    }
  }
  return powers;
}

template <class Scalar>
Matrix<double> band_powers_by_offset(const Model& model, const View<Scalar>& tx,
                                     const View<Scalar>& rx, const Indices& offsets) {
  const Windows windows = model.checked({tx.size(), rx.size(), offsets.minCoeff()});
  const Indices shifts = offsets.array() - windows.rx_offset;
  Matrix<double> powers(offsets.size(), 2);
  powers.col(0) = BandMap<Scalar>(model, windows, shifts.maxCoeff()).by_shift(tx, rx, shifts);
  powers.col(1) = BandSum<Scalar>(model, windows).by_offset(tx, rx, offsets) - powers.col(0);
  return powers;
}

Matrix<double> powers_by_subcarrier(const Model& model, const View<Complex>& tx,
                                    const View<Complex>& rx, Index rx_offset, double center,
                                    const Indices& subcarriers) {
  require(model.options().band && 2 * model.band().half_width + 1 >= model.band().spacing,
          "single subcarriers need a band with every lag");
  const Windows windows = model.checked({tx.size(), rx.size(), rx_offset});
  const Vector<double> gains = BandMap<Complex>(model, windows).by_subcarrier(tx, rx);
  const bool real = tx.imag().isZero(0) && rx.imag().isZero(0);
  const Vector<double> totals =
      real ? BandSum<double>(model, windows).by_subcarrier(tx.real(), rx.real())
           : BandSum<Complex>(model, windows).by_subcarrier(tx, rx);
  Matrix<double> powers(subcarriers.size(), 2);
  for (Index i = 0; i < subcarriers.size(); ++i) {
    const Index bin = floor_mod(subcarriers[i], gains.size());
    powers(i, 0) = gains[bin];
    powers(i, 1) = totals[bin] - gains[bin];
  }
  if (model.options().equalized_oqam) {
    powers.col(1) += BandOqam(model, windows, center).by_subcarrier(tx, rx, subcarriers);
    powers.col(1) /= 2;
  }
  return powers;
}

template class BandLink<double>;
template class BandLink<Complex>;
template Matrix<double> band_powers_by_offset<double>(const Model&, const View<double>&,
                                                      const View<double>&, const Indices&);
template Matrix<double> band_powers_by_offset<Complex>(const Model&, const View<Complex>&,
                                                       const View<Complex>&, const Indices&);

}  // namespace wssus
