#include "wssus/oqam_sum.hpp"

#include "numerics/fft.hpp"
#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {

template <class Scalar>
OqamSum<Scalar>::OqamSum(const Model& model, double center)
    : model_(&model),
      mirror_(floor_mod(static_cast<Index>(std::llround(2 * center)) + model.lattice().step,
                        model.lattice().subcarriers)),
      period_(vector_period(model.lattice().subcarriers)),
      folded_(period_),
      partner_(period_) {
  require(2 * center == std::nearbyint(2 * center), "the center must be a whole or half sample");
  if (const auto& burst = model.options().burst) {
    mask_.setZero(model.lattice().subcarriers);
    for (const Index subcarrier : burst->subcarriers) {
      mask_[floor_mod(subcarrier, mask_.size())] = 1;
    }
  }
}

// Returns one symbol's Re Σ t², and leaves half the derivative of Σ t² by folded_ in partner_.
template <class Scalar>
double OqamSum<Scalar>::pair_up(Index symbol) {
  const Index carriers = model_->lattice().subcarriers;
  for (Index copies = period_ / carriers; copies > 1;) {
    const Index moved = copies / 2;
    copies -= moved;
    folded_.head(moved * carriers) += folded_.segment(copies * carriers, moved * carriers);
  }
  auto partner = partner_.head(carriers);
  const Index rest = carriers - mirror_ - 1;
  partner.head(mirror_ + 1) = folded_.head(mirror_ + 1).reverse();
  partner.tail(rest) = folded_.segment(mirror_ + 1, rest).reverse();
  if (mask_.size() > 0) {
    const Vector<Complex> spectrum =
        fft::forward<Complex>(partner.template cast<Complex>(), carriers).cwiseProduct(mask_);
    partner = fft::inverse<Complex>(spectrum, carriers).unaryExpr(&narrow<Scalar>);
  }
  partner *= static_cast<double>(symbol % 2 == 0 ? carriers : -carriers);
  for (Index filled = carriers; filled < period_; filled *= 2) {
    const Index n = std::min(filled, period_ - filled);
    partner_.segment(filled, n) = partner_.head(n);
  }
  return std::real(partner.cwiseProduct(folded_.head(carriers)).sum());
}

template <class Scalar>
double OqamSum<Scalar>::evaluate(const Vector<Scalar>& h, Index h_start, const View<Scalar>& tx,
                                 Vector<Scalar>* by_h, Vector<Scalar>* by_tx) {
  const Index step = model_->lattice().step;
  const Index h_end = h_start + h.size();
  const bool cyclic = model_->cyclic();
  Index first = cyclic ? 0 : floor_div(h_start - tx.size(), step) + 1;
  Index last = (cyclic ? tx.size() / step : ceil_div(h_end, step)) - 1;
  if (const auto& burst = model_->options().burst) {
    first = cyclic ? burst->first_symbol : std::max(first, burst->first_symbol);
    last = cyclic ? burst->last_symbol : std::min(last, burst->last_symbol);
  }
  const bool derive = by_h != nullptr && by_tx != nullptr;
  if (derive) {
    by_h->setZero(h.size());
    by_tx->setZero(tx.size());
  }
  const Scalar one = 1;
  double sum = 0;
  for (Index symbol = first; symbol <= last; ++symbol) {
    if (symbol % 64 == 0) {
      check_interrupt();
    }
    // Calls visit(index into h, index into tx, index into the fold, count).
    const auto runs = [&](const auto& visit) {
      for_each_overlap(h_start, h_end, symbol * step, tx.size(), cyclic,
                       [&](Index begin, Index index, Index count) {
                         for_each_period(begin, begin + count, period_,
                                         [&](Index t, Index j, Index n) {
                                           visit(t - h_start, index + t - begin, j, n);
                                         });
                       });
    };
    folded_.setZero();
    runs([&](Index s, Index t, Index j, Index n) {
      add_product<true>(n, one, tx.data() + t, h.data() + s, folded_.data() + j);
    });
    sum += pair_up(symbol);
    if (derive) {
      runs([&](Index s, Index t, Index j, Index n) {
        add_product(n, one, tx.data() + t, partner_.data() + j, by_h->data() + s);
        add_product<true>(n, one, h.data() + s, partner_.data() + j, by_tx->data() + t);
      });
    }
  }
  return sum;
}

template class OqamSum<double>;
template class OqamSum<Complex>;

}  // namespace wssus
