// What a realization does to samples.
#include "wssus/fading.hpp"

#include <map>

#include "numerics/fft.hpp"
#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "signals/tap_gains.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// Gains are prepared for so many samples and taps at a time, which keeps them in a level-2 cache.
constexpr Index fading_stretch = 64 * TapGain::block;
constexpr Index taps_at_once = 32;
// The complex numbers that delayed copies of the signals may take at a time.
constexpr Index room_for_copies = 4194304;

Index nearest_sample(const Fading::Tap& tap) {
  return static_cast<Index>(std::nearbyint(tap.delay));
}

// Delays signals by a fraction of a sample, at the times [first, first + count). A transform that
// is long enough holds every lag of the sinc that can link an input sample to one of those times.
class FractionalDelay {
 public:
  FractionalDelay(const SymbolView& signals, Index first, Index count, Index period)
      : first_(first),
        count_(count),
        period_(period),
        length_(signals.rows()),
        size_(period > 0 ? period : fft::good_size(length_ + count - 1)) {
    require_room(2 * size_, signals.cols() + 2, "a fractional delay", "send a shorter signal");
    spectra_ = Matrix<Complex>::Zero(size_, signals.cols());
    if (period > 0) {
      // Half a bin of frequency turns alternating copies into a periodic signal.
      const double half_bin = 0.5 / static_cast<double>(period);
      const Vector<Complex> down = phasor_ramp(-half_bin, 0, length_);
      up_ = phasor_ramp(half_bin, static_cast<double>(first), count);
      for (Index s = 0; s < signals.cols(); ++s) {
        for_each_period(0, length_, period, [&](Index t, Index j, Index n) {
          add_product(n, Complex(1), signals.col(s).data() + t, &down[t], &spectra_(j, s));
        });
      }
    } else {
      spectra_.topRows(length_) = signals;
      up_ = Vector<Complex>::Ones(count);
    }
    fft::columns(spectra_.data(), size_, spectra_.cols(), true);
  }

  // A column for each signal.
  [[nodiscard]] Matrix<Complex> by(double fraction) {
    check_interrupt();
    const Vector<Complex> filter = response(fraction);
    const Complex scale = 1 / static_cast<double>(size_);
    filtered_.setZero(size_, spectra_.cols());
    for (Index s = 0; s < spectra_.cols(); ++s) {
      add_product(size_, scale, &spectra_(0, s), filter.data(), &filtered_(0, s));
    }
    fft::columns(filtered_.data(), size_, filtered_.cols(), false);
    Matrix<Complex> delayed = Matrix<Complex>::Zero(count_, spectra_.cols());
    const Index from = period_ > 0 ? first_ : length_ - 1;
    for (Index s = 0; s < spectra_.cols(); ++s) {
      for_each_period(from, from + count_, size_, [&](Index t, Index j, Index n) {
        add_product(n, Complex(1), &filtered_(j, s), &up_[t - from], &delayed(t - from, s));
      });
    }
    return delayed;
  }

 private:
  [[nodiscard]] Vector<Complex> response(double fraction) const {
    if (period_ == 0) {
      Vector<double> taps(length_ + count_ - 1);
      sample_sinc(fraction, first_ - length_ + 1, taps.size(), taps.data());
      return fft::forward<Complex>(taps.cast<Complex>(), size_);
    }
    Vector<Complex> ramp = phasor_ramp(-fraction / static_cast<double>(size_), 0.5, size_);
    ramp.tail(size_ - size_ / 2) *= phasor(fraction);
    if (size_ % 2 == 1) {
      ramp[size_ / 2] = std::cos(pi * fraction);
    }
    return ramp;
  }

  Index first_;
  Index count_;
  Index period_;
  Index length_;
  Index size_;
  Matrix<Complex> spectra_;
  Matrix<Complex> filtered_;
  Vector<Complex> up_;
};

// Each tap's fraction of a sample, as a combination of a few that are really filtered. A signal is
// so smooth in its delay that 14 serve any number of taps.
struct Fractions {
  std::vector<double> filtered;
  Matrix<double> weights;  // filtered × taps

  explicit Fractions(const std::vector<Fading::Tap>& taps) {
    const ChebyshevNodes nodes(pi / 2);
    const auto count = static_cast<Index>(taps.size());
    const auto fraction = [&](Index j) { return taps[j].delay - std::nearbyint(taps[j].delay); };
    filtered.resize(std::min(count, nodes.size()));
    weights = Matrix<double>::Identity(static_cast<Index>(filtered.size()), count);
    for (Index k = 0; k < weights.rows(); ++k) {
      filtered[k] = count > nodes.size() ? nodes[k] / 2 : fraction(k);
    }
    for (Index j = 0; j < count && count > nodes.size(); ++j) {
      const double total = nodes.total(2 * fraction(j));
      for (Index k = 0; k < nodes.size(); ++k) {
        weights(k, j) = nodes.term(k, 2 * fraction(j)) / total;
      }
    }
  }
};

// output += the taps' gains times their inputs. delayed(tap's number, signal, t, count) points to
// an input from t on. If `length` is not zero, an input has so many samples from its delay on.
template <class Delayed>
void add_faded(const std::vector<Fading::Tap>& taps, Index first, Index length,
               const Delayed& delayed, Matrix<Complex>& output) {
  const Index last = first + output.rows();
  const auto size = static_cast<Index>(taps.size());
  Matrix<double> gain(staggered(TapGain::block), 2);
  const auto add_block = [&](const TapGain& source, Index j, Index from, Index number) {
    const Index start = from + number * TapGain::block;
    const Index begin = length > 0 ? std::max(start, nearest_sample(taps[j])) : start;
    const Index end = std::min(
        {start + TapGain::block, last, length > 0 ? nearest_sample(taps[j]) + length : last});
    if (begin >= end) {
      return;
    }
    source.evaluate(number, end - start, &gain(0, 0), &gain(0, 1));
    for (Index s = 0; s < output.cols(); ++s) {
      kernels().add_split_product(end - begin, &gain(begin - start, 0), &gain(begin - start, 1), 1,
                                  doubles(delayed(j, s, begin, end - begin)),
                                  doubles(&output(begin - first, s)));
    }
  };
  for (Index group = 0; group < size; group += taps_at_once) {
    std::vector<TapGain> gains;
    gains.reserve(taps_at_once);
    for (Index j = group; j < std::min(group + taps_at_once, size); ++j) {
      gains.emplace_back(taps[j].tones);
    }
    for (Index from = first; from < last; from += fading_stretch) {
      const Index count = std::min(fading_stretch, last - from);
      for (TapGain& each : gains) {
        each.prepare(from, count);
      }
      for (Index number = 0; number * TapGain::block < count; ++number) {
        check_interrupt();
        for (Index k = 0; k < static_cast<Index>(gains.size()); ++k) {
          add_block(gains[k], group + k, from, number);
        }
      }
    }
  }
}

}  // namespace

Fading::Fading(const Indices& delays, const View<double>& dopplers, const View<Complex>& amplitudes)
    : Fading(exact(delays.cast<double>(), dopplers, amplitudes)) {}

Fading Fading::exact(const View<double>& delays, const View<double>& dopplers,
                     const View<Complex>& amplitudes) {
  require(delays.size() == dopplers.size() && delays.size() == amplitudes.size(),
          "give one delay, Doppler shift and amplitude for each path");
  std::map<double, std::vector<Tone>> by_delay;
  for (Index i = 0; i < delays.size(); ++i) {
    require(std::abs(delays[i]) < 1e15 && std::isfinite(dopplers[i]),
            "delays and Doppler shifts must be finite");
    by_delay[delays[i]].push_back({dopplers[i], amplitudes[i]});
  }
  Fading fading;
  for (auto& [delay, tones] : by_delay) {
    fading.whole_ = fading.whole_ && delay == std::nearbyint(delay);
    fading.taps_.push_back({delay, std::move(tones)});
  }
  return fading;
}

Vector<Complex> Fading::apply(const View<Complex>& signal, Index first, Index count) const {
  return apply_each(signal, first, count);
}

Matrix<Complex> Fading::apply_each(const SymbolView& signals, Index first, Index count,
                                   Index period) const {
  require(count >= 0 && period >= 0 && signals.size() > 0,
          "the signal is empty, or the count or the period negative");
  Matrix<Complex> output = Matrix<Complex>::Zero(count, signals.cols());
  if (taps_.empty() || count == 0) {
    return output;
  }
  if (whole_ && period == 0) {
    const auto delayed = [&](Index j, Index s, Index t, Index /*count*/) {
      return signals.col(s).data() + (t - nearest_sample(taps_[j]));
    };
    add_faded(taps_, first, signals.rows(), delayed, output);
    return output;
  }

  const Index earliest = first - nearest_sample(taps_.back());
  const Index span = first + count - nearest_sample(taps_.front()) - earliest;
  FractionalDelay delay(signals, earliest, span, period);
  const Fractions fractions(taps_);
  const Index together = std::max<Index>(room_for_copies / (span * signals.cols()), 1);
  Vector<Complex> mixed(TapGain::block);
  for (Index from = 0; from < fractions.weights.rows(); from += together) {
    const Index size = std::min(together, fractions.weights.rows() - from);
    std::vector<Matrix<Complex>> copies(size);
    for (Index k = 0; k < size; ++k) {
      copies[k] = delay.by(fractions.filtered[from + k]);
    }
    std::vector<const double*> in(size);
    const auto delayed = [&](Index j, Index s, Index t, Index n) {
      for (Index k = 0; k < size; ++k) {
        in[k] = doubles(&copies[k](t - nearest_sample(taps_[j]) - earliest, s));
      }
      double* const out = doubles(mixed.data());
      kernels().combine(2 * n, in.data(), size, &fractions.weights(from, j), &out, 1);
      return mixed.data();
    };
    add_faded(taps_, first, 0, delayed, output);
  }
  return output;
}

}  // namespace wssus
