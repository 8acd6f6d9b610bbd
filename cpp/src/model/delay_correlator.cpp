#include "wssus/delay_correlator.hpp"

#include "numerics/fft.hpp"
#include "numerics/loops.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// One block of the scratch rows and of a typical basis fills a 32 KiB level-1 cache.
constexpr Index block = 256;
constexpr Index scratch_rows = 6;

// The measured point at which five transforms for each basis function cost as much.
constexpr Index most_direct_delays = 192;

}  // namespace

template <class Scalar>
DelayCorrelator<Scalar>::DelayCorrelator(const Matrix<double>& basis, const Indices& delays,
                                         const Windows& windows, bool cyclic)
    : basis_(&basis),
      windows_(windows),
      cyclic_(cyclic),
      reach_length_(windows.rx_length),
      shifts_(delays),
      scratch_(staggered(block), scratch_rows),
      planar_(basis.cols(), parts<Scalar> * delays.size()),
      basis_rows_(basis.cols()) {
  if (cyclic) {
    const Index half = windows.tx_length / 2;
    for (Index& delay : shifts_) {
      delay = floor_mod(delay + half, windows.tx_length) - half;
    }
  }
  if (shifts_.size() > 0) {
    reach_start_ = -shifts_.maxCoeff();
    shifts_ = -shifts_.array() - reach_start_;
    reach_length_ += shifts_.maxCoeff();
  }
  for (Index row = 0; row < scratch_rows; ++row) {
    scratch_rows_.push_back(scratch_.col(row).data());
  }
}

template <class Scalar>
bool DelayCorrelator<Scalar>::by_fft() const {
  return shifts_.size() * windows_.rx_length > most_direct_delays * reach_length_;
}

template <class Scalar>
void DelayCorrelator<Scalar>::point_basis_at(Index start) {
  for (Index r = 0; r < basis_->cols(); ++r) {
    basis_rows_[r] = basis_->col(r).data() + start;
  }
}

template <class Scalar>
void DelayCorrelator<Scalar>::spread(const View<Scalar>& tx, Vector<Scalar>& reach) const {
  reach.setZero(reach_length_);
  for_each_overlap(
      0, reach_length_, -reach_start_, windows_.tx_length, cyclic_,
      [&](Index t, Index index, Index n) { reach.segment(t, n) = tx.segment(index, n); });
}

template <class Scalar>
void DelayCorrelator<Scalar>::gather(const Vector<Scalar>& reach, Vector<Scalar>& tx) const {
  tx.setZero(windows_.tx_length);
  for_each_overlap(
      0, reach_length_, -reach_start_, windows_.tx_length, cyclic_,
      [&](Index t, Index index, Index n) { tx.segment(index, n) += reach.segment(t, n); });
}

template <class Scalar>
void DelayCorrelator<Scalar>::analyze(const Vector<Scalar>& reach, const View<Scalar>& rx,
                                      Matrix<Scalar>& coefficients) {
  const Index rank = basis_->cols();
  coefficients.resize(rank, shifts_.size());
  if (by_fft()) {
    analyze_by_fft(reach, rx, coefficients);
    return;
  }
  const Kernels& loops = kernels();
  constexpr Index batch = scratch_rows / parts<Scalar>;
  planar_.setZero();
  for (Index start = 0; start < rx.size(); start += block) {
    const Index n = std::min(block, rx.size() - start);
    const double* const rx_block = doubles(rx.data() + start);
    point_basis_at(start);
    for (Index first = 0; first < shifts_.size(); first += batch) {
      const Index count = std::min(batch, shifts_.size() - first);
      for (Index i = 0; i < count; ++i) {
        const double* const tx_block = doubles(reach.data() + start + shifts_[first + i]);
        if constexpr (is_complex<Scalar>) {
          loops.split_conj_product(n, rx_block, tx_block, scratch_rows_[2 * i],
                                   scratch_rows_[2 * i + 1]);
        } else {
          loops.product(n, rx_block, tx_block, scratch_rows_[i]);
        }
      }
      loops.add_inner_products(n, scratch_rows_.data(), parts<Scalar> * count, basis_rows_.data(),
                               rank, planar_.col(parts<Scalar> * first).data());
    }
  }
  if constexpr (is_complex<Scalar>) {
    for (Index i = 0; i < shifts_.size(); ++i) {
      coefficients.col(i).real() = planar_.col(2 * i);
      coefficients.col(i).imag() = planar_.col(2 * i + 1);
    }
  } else {
    coefficients = planar_;
  }
}

template <class Scalar>
void DelayCorrelator<Scalar>::synthesize(const Matrix<Scalar>& weights, const Vector<Scalar>& reach,
                                         const View<Scalar>& rx, Vector<Scalar>* reach_sum,
                                         Vector<Scalar>* rx_sum) {
  if (by_fft()) {
    synthesize_by_fft(weights, reach, rx, reach_sum, rx_sum);
    return;
  }
  if constexpr (is_complex<Scalar>) {
    for (Index i = 0; i < shifts_.size(); ++i) {
      planar_.col(2 * i) = weights.col(i).real();
      planar_.col(2 * i + 1) = weights.col(i).imag();
    }
  } else {
    planar_ = weights;
  }
  const Kernels& loops = kernels();
  const auto add = [&](Index n, Index i, [[maybe_unused]] double sign, const Scalar* x,
                       Scalar* sum) {
    if constexpr (is_complex<Scalar>) {
      loops.add_split_product(n, scratch_rows_[2 * i], scratch_rows_[2 * i + 1], sign, doubles(x),
                              doubles(sum));
    } else {
      loops.add_product(n, 1, scratch_rows_[i], x, sum);
    }
  };
  constexpr Index batch = scratch_rows / parts<Scalar>;
  for (Index start = 0; start < rx.size(); start += block) {
    const Index n = std::min(block, rx.size() - start);
    point_basis_at(start);
    for (Index first = 0; first < shifts_.size(); first += batch) {
      const Index count = std::min(batch, shifts_.size() - first);
      loops.combine(n, basis_rows_.data(), basis_->cols(),
                    planar_.col(parts<Scalar> * first).data(), scratch_rows_.data(),
                    parts<Scalar> * count);
      for (Index i = 0; i < count; ++i) {
        const Index shifted = start + shifts_[first + i];
        if (reach_sum != nullptr) {
          add(n, i, 1, rx.data() + start, reach_sum->data() + shifted);
        }
        if (rx_sum != nullptr) {
          add(n, i, -1, reach.data() + shifted, rx_sum->data() + start);
        }
      }
    }
  }
}

template <class Scalar>
void DelayCorrelator<Scalar>::analyze_by_fft(const Vector<Scalar>& reach, const View<Scalar>& rx,
                                             Matrix<Scalar>& coefficients) const {
  const Index size = fft::good_size(reach_length_);
  const Vector<Complex> tx_spectrum = fft::forward<Scalar>(reach, size);
  for (Index r = 0; r < basis_->cols(); ++r) {
    check_interrupt();
    const Vector<Complex> rx_spectrum =
        fft::forward<Scalar>(rx.cwiseProduct(basis_->col(r).head(rx.size())), size);
    const Vector<Scalar> correlation =
        fft::inverse<Scalar>(tx_spectrum.cwiseProduct(rx_spectrum.conjugate()), size);
    for (Index i = 0; i < shifts_.size(); ++i) {
      coefficients(r, i) = correlation[shifts_[i]];
    }
  }
}

template <class Scalar>
void DelayCorrelator<Scalar>::synthesize_by_fft(const Matrix<Scalar>& weights,
                                                const Vector<Scalar>& reach, const View<Scalar>& rx,
                                                Vector<Scalar>* reach_sum,
                                                Vector<Scalar>* rx_sum) const {
  const Index size = fft::good_size(reach_length_);
  const Vector<Complex> tx_spectrum = fft::forward<Scalar>(reach, size);
  Vector<Complex> sum_spectrum = Vector<Complex>::Zero(tx_spectrum.size());
  Vector<Scalar> filter(shifts_.maxCoeff() + 1);
  for (Index r = 0; r < basis_->cols(); ++r) {
    check_interrupt();
    const auto function = basis_->col(r).head(rx.size());
    filter.setZero();
    for (Index i = 0; i < shifts_.size(); ++i) {
      filter[shifts_[i]] += weights(r, i);
    }
    const Vector<Complex> response = fft::forward<Scalar>(filter, size);
    if (reach_sum != nullptr) {
      sum_spectrum += response.cwiseProduct(fft::forward<Scalar>(rx.cwiseProduct(function), size));
    }
    if (rx_sum != nullptr) {
      *rx_sum += fft::inverse<Scalar>(tx_spectrum.cwiseProduct(response.conjugate()), size)
                     .head(rx.size())
                     .cwiseProduct(function);
    }
  }
  if (reach_sum != nullptr) {
    *reach_sum += fft::inverse<Scalar>(sum_spectrum, size).head(reach_length_);
  }
}

template class DelayCorrelator<double>;
template class DelayCorrelator<Complex>;

}  // namespace wssus
