#include "wssus/half_step.hpp"

#include "numerics/require.hpp"
#include "solvers/whitener.hpp"
#include "wssus/channel_map.hpp"

namespace wssus {
namespace {

// A(other other*) as an operator on the pulse of `side`.
template <class Scalar>
Operator<Scalar> on_side(ChannelMap<Scalar>& map, Side side, const View<Scalar>& other) {
  return [&map, side, &other](const View<Scalar>& x, Vector<Scalar>& image) {
    map.apply(side, side == Side::tx ? x : other, side == Side::tx ? other : x, image);
  };
}

template <class Scalar>
void align(Vector<Scalar>& vector, const View<Scalar>& start) {
  vector.normalize();
  const Scalar overlap = vector.dot(start);
  if (std::abs(overlap) > 0) {
    vector *= overlap / std::abs(overlap);
  }
}

}  // namespace

template <class Scalar>
Eigenpair<Scalar> gain_step(const Model& model, Side side, const View<Scalar>& tx,
                            const View<Scalar>& rx, Index rx_offset) {
  const View<Scalar>& start = side == Side::tx ? tx : rx;
  ChannelMap<Scalar> map(model, {tx.size(), rx.size(), rx_offset});
  Eigenpair<Scalar> top =
      top_eigenpair<Scalar>(on_side<Scalar>(map, side, side == Side::tx ? rx : tx), start);
  align<Scalar>(top.vector, start);
  return top;
}

template <class Scalar>
Eigenpair<Scalar> sinr_step(const Model& model, Side side, const View<Scalar>& tx,
                            const View<Scalar>& rx, Index rx_offset, double noise) {
  require(!model.options().burst, "the generalized eigen-solver needs the whole lattice");
  const Windows windows{tx.size(), rx.size(), rx_offset};
  const View<Scalar>& start = side == Side::tx ? tx : rx;
  const View<Scalar>& other = side == Side::tx ? rx : tx;
  ChannelMap<Scalar> map(model, windows);
  LatticeSum<Scalar> sum(model, windows);
  sum.build(side, other);
  const Whitener<Scalar> whitener(model, sum, start.size(), noise * other.squaredNorm());

  const Operator<Scalar> wanted = on_side<Scalar>(map, side, other);
  Vector<Scalar> colored;
  const Operator<Scalar> whitened = [&](const View<Scalar>& x, Vector<Scalar>& image) {
    colored = x;
    whitener.apply(Factor::inverse_adjoint, colored);
    wanted(colored, image);
    whitener.apply(Factor::inverse, image);
  };
  Vector<Scalar> white_start = start;
  whitener.apply(Factor::adjoint, white_start);
  Eigenpair<Scalar> top = top_eigenpair<Scalar>(whitened, white_start);
  whitener.apply(Factor::inverse_adjoint, top.vector);
  align<Scalar>(top.vector, start);
  return top;
}

template Eigenpair<double> gain_step<double>(const Model&, Side, const View<double>&,
                                             const View<double>&, Index);
template Eigenpair<Complex> gain_step<Complex>(const Model&, Side, const View<Complex>&,
                                               const View<Complex>&, Index);
template Eigenpair<double> sinr_step<double>(const Model&, Side, const View<double>&,
                                             const View<double>&, Index, double);
template Eigenpair<Complex> sinr_step<Complex>(const Model&, Side, const View<Complex>&,
                                               const View<Complex>&, Index, double);

}  // namespace wssus
