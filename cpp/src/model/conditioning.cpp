#include "model/conditioning.hpp"

#include <algorithm>

namespace wssus {

template <class Scalar>
double noise_enhancement(const View<Scalar>& tx, const View<Scalar>& rx, Index delay,
                         Index subcarriers, Pair<Scalar>* by_log) {
  // A sample that neither pulse covers costs 30 dB, as a lost dimension does an MMSE equalizer.
  constexpr double least_noise = 1e-2;
  constexpr double least_signal = 1e-5;
  const auto carriers = static_cast<double>(subcarriers);
  const double tx_energy = tx.squaredNorm();
  const double rx_energy = rx.squaredNorm();
  const double scale = carriers / std::sqrt(tx_energy * rx_energy);
  const Index first = std::max<Index>(delay, 0);
  const Index end = std::min(rx.size(), tx.size() + delay);

  Vector<Scalar> signal = Vector<Scalar>::Zero(subcarriers);
  Eigen::ArrayXd noise = Eigen::ArrayXd::Zero(subcarriers);
  for (Index s = first; s < end; ++s) {
    signal[s % subcarriers] += scale * Eigen::numext::conj(rx[s]) * tx[s - delay];
  }
  for (Index s = 0; s < rx.size(); ++s) {
    noise[s % subcarriers] += carriers / rx_energy * std::norm(rx[s]);
  }
  const Eigen::ArrayXd power = signal.cwiseAbs2();
  const Eigen::ArrayXd inverse = (power + least_signal).inverse();
  const double wanted = power.mean() + least_signal;
  const double undone = ((noise + least_noise) * inverse).mean();

  if (by_log != nullptr) {
    const Eigen::ArrayXd by_noise = inverse / (undone * carriers);
    const Eigen::ArrayXd by_power =
        1 / (wanted * carriers) - (noise + least_noise) * inverse * by_noise;
    const double by_norms = (by_power * power).sum();
    by_log->tx = -by_norms / tx_energy * tx;
    by_log->rx = -(by_norms + (by_noise * noise).sum()) / rx_energy * rx;
    for (Index s = 0; s < rx.size(); ++s) {
      by_log->rx[s] += by_noise[s % subcarriers] * carriers / rx_energy * rx[s];
    }
    for (Index s = first; s < end; ++s) {
      const Scalar pull = scale * by_power[s % subcarriers] * signal[s % subcarriers];
      by_log->tx[s - delay] += pull * rx[s];
      by_log->rx[s] += Eigen::numext::conj(pull) * tx[s - delay];
    }
  }
  return wanted * undone / (1 + least_noise);
}

template double noise_enhancement<double>(const View<double>&, const View<double>&, Index, Index,
                                          Pair<double>*);
template double noise_enhancement<Complex>(const View<Complex>&, const View<Complex>&, Index, Index,
                                           Pair<Complex>*);

}  // namespace wssus
