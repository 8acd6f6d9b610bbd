#include "wssus/equalizer.hpp"

#include <algorithm>
#include <vector>

#include "numerics/band_systems.hpp"
#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// The active subcarriers from the widest gap on. If slots within `span` of each other close the
// circle even there, its two halves are interleaved, which doubles the band but leaves no corners.
std::vector<Index> banded_order(const Indices& slot_of, Index span) {
  const Index carriers = slot_of.size();
  std::vector<Index> lit;
  for (Index bin = 0; bin < carriers; ++bin) {
    if (slot_of[bin] >= 0) {
      lit.push_back(bin);
    }
  }
  const auto count = static_cast<Index>(lit.size());
  Index first = 0;
  Index widest = lit.front() + carriers - lit.back();
  for (Index k = 1; k < count; ++k) {
    if (lit[k] - lit[k - 1] > widest) {
      widest = lit[k] - lit[k - 1];
      first = k;
    }
  }
  std::vector<Index> order(count);
  for (Index k = 0; k < count; ++k) {
    const Index interleaved = k % 2 == 0 ? k / 2 : count - 1 - k / 2;
    order[k] = lit[(first + (widest > span ? k : interleaved)) % count];
  }
  return order;
}

}  // namespace

BandedEqualizer::BandedEqualizer(Index subcarriers, const Indices& bins, Index neighbors,
                                 const SymbolView& noise)
    : neighbors_(neighbors) {
  const Index size = bins.size();
  require(neighbors >= 0 && 2 * neighbors < subcarriers, "the neighbors must fit the subcarriers");
  require(size > 0 && bins.minCoeff() >= 0 && bins.maxCoeff() < subcarriers,
          "give active subcarriers from 0 to their number less one");
  require(noise.cols() == size && noise.rows() > 0, "noise needs a column for each slot");
  Indices slot_of = Indices::Constant(subcarriers, -1);
  for (Index k = 0; k < size; ++k) {
    require(slot_of[bins[k]] < 0, "an active subcarrier is repeated");
    slot_of[bins[k]] = k;
  }

  const Index lags = std::min(noise.rows() - 1, subcarriers / 2);
  const std::vector<Index> order = banded_order(slot_of, std::max(2 * neighbors, lags));
  Indices row_of = Indices::Constant(subcarriers, -1);
  slots_.resize(size);
  bins_.resize(size);
  for (Index i = 0; i < size; ++i) {
    row_of[order[i]] = i;
    bins_[i] = order[i];
    slots_[i] = slot_of[order[i]];
  }
  // Calls visit(row, its partner's row, distance) for the lit subcarriers from `low` to `high`
  // away.
  const auto for_each_pair = [&](Index low, Index high, const auto& visit) {
    for (Index i = 0; i < size; ++i) {
      for (Index d = low; d <= high; ++d) {
        if (const Index other = row_of[floor_mod(bins_[i] + d, subcarriers)]; other >= 0) {
          visit(i, other, d);
        }
      }
    }
  };
  for_each_pair(1, std::max(neighbors, lags), [&](Index i, Index other, Index d) {
    reach_ = std::max(reach_, d <= neighbors ? std::abs(other - i) : 0);
    width_ = std::max({width_, 2 * reach_, std::abs(other - i)});
  });
  require_room(2 * BandSystems::most_lanes * (size + 2 * width_ + 2), width_ + 2 * reach_ + 4,
               "the equalizer", "use fewer neighbors or subcarriers");

  sources_ = Indices::Constant(size * (2 * reach_ + 1), -1);
  for_each_pair(-neighbors, neighbors, [&](Index i, Index other, Index q) {
    sources_[i * (2 * reach_ + 1) + reach_ + other - i] =
        slots_[i] * (2 * neighbors + 1) + neighbors + q;
  });
  noise_ = Matrix<Complex>::Zero(width_ + 1, size);
  for_each_pair(0, lags, [&](Index i, Index other, Index d) {
    const Complex value = noise(d, slots_[i]);
    noise_(std::abs(other - i), std::max(i, other)) = other > i ? value : std::conj(value);
  });
  roots_ = phasor_ramp(1 / static_cast<double>(subcarriers), 0, subcarriers);
}

std::pair<Matrix<Complex>, Matrix<double>> BandedEqualizer::solve(const SymbolView& received,
                                                                  const SymbolView& bands,
                                                                  const Indices& lags,
                                                                  bool with_gains) const {
  const Index size = slots_.size();
  const Index symbols = received.cols();
  require(received.rows() == size && bands.rows() == size * (2 * neighbors_ + 1) &&
              bands.cols() == symbols && lags.size() == symbols,
          "give each symbol a lag, and each of its slots a value and 2Q + 1 paths");
  require(symbols < 2 || (received.outerStride() == size && bands.outerStride() == bands.rows()),
          "the symbols must follow each other in memory");
  Indices turns(symbols);
  for (Index n = 0; n < symbols; ++n) {
    turns[n] = floor_mod(lags[n], roots_.size());
  }
  std::pair found{Matrix<Complex>(size, symbols), Matrix<double>(size, with_gains ? symbols : 0)};
  constexpr Index batch = BandSystems::most_lanes;
  Vector<double> work(2 * batch * (size + 2 * width_ + 2) * (width_ + 2 * reach_ + 4));
  for (Index n = 0; n < symbols; n += batch) {
    check_interrupt();
    kernels().solve_bands({size, reach_, width_, slots_.data(), sources_.data(),
                           doubles(noise_.data()), bins_.data(), turns.data() + n,
                           doubles(roots_.data()), roots_.size(), std::min(batch, symbols - n),
                           bands.rows(), doubles(bands.col(n).data()),
                           doubles(received.col(n).data()), doubles(found.first.col(n).data()),
                           with_gains ? found.second.col(n).data() : nullptr, work.data()});
  }
  return found;
}

}  // namespace wssus
