#include "wssus/gain_bounds.hpp"

#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/lanczos.hpp"

namespace wssus {
namespace {

// The gaps at the top of both spectra shrink with the product of the two spreads, so these
// solves need far more products than a half-step.
constexpr LanczosOptions patient{1e-9, 6000, 36};

template <class Scalar>
Matrix<Scalar> shapes_of(const Correlations& correlations) {
  return correlations.shapes().unaryExpr(&narrow<Scalar>);
}

// `extra_doppler` is added to every path's.
template <class Scalar>
double top_of_reflections(const Scattering& scattering, Index length, bool cyclic,
                          double extra_doppler) {
  // Index i stands for the difference d = first + i of an rx and a tx sample.
  const Indices& delays = scattering.delays();
  const Index span = delays.maxCoeff() - delays.minCoeff();
  const Index first = cyclic ? 0 : delays.minCoeff() - length + 1;
  const Index size = cyclic ? length : 2 * length - 1 + span;
  const Index least_lag = first - delays.maxCoeff();
  const Correlations correlations(scattering, least_lag, 1, size + span);
  Matrix<Scalar> shapes = shapes_of<Scalar>(correlations);
  if constexpr (is_complex<Scalar>) {
    shapes = phasor_ramp(extra_doppler, static_cast<double>(least_lag), size + span).asDiagonal() *
             shapes;
  }
  Vector<Scalar> reversed;
  const Operator<Scalar> reflect = [&](const View<Scalar>& f, Vector<Scalar>& image) {
    reversed = f.reverse();
    image.setZero(size);
    for (Index tap = 0; tap < delays.size(); ++tap) {
      const Scalar* const shape =
          shapes.col(correlations.shape_of(tap)).data() + delays.maxCoeff() - delays[tap];
      const Index start = 2 * (delays[tap] - first) - (size - 1);
      for_each_overlap(0, size, start, size, cyclic, [&](Index i, Index mirrored, Index n) {
        add_product(n, Scalar(correlations.scale(tap)), shape + i, reversed.data() + mirrored,
                    image.data() + i);
      });
    }
  };
  // A constant is smooth and even, as the top eigenvector of an underspread channel is.
  const Eigenpair<Scalar> top = top_eigenpair<Scalar>(reflect, Vector<Scalar>::Ones(size), patient);
  // A Ritz value lies below its eigenvalue by at most the residual, divided by its overlap with
  // the eigenvector. Far from convergence only the trivial bound is safe.
  constexpr double least_overlap = 0.1;
  constexpr double trusted_residual = 1e-6;
  return top.residual > trusted_residual ? 1 : top.value + top.residual / least_overlap + 1e-13;
}

}  // namespace

template <class Scalar>
SingularPair<Scalar> mean_shift_pair(const Scattering& scattering, const Windows& windows,
                                     bool cyclic, const View<Scalar>& start_tx) {
  require(start_tx.size() == windows.tx_length && windows.rx_length > 0 &&
              (!cyclic || windows.tx_length == windows.rx_length),
          "the start does not fit the windows");
  const Correlations correlations(scattering, -(windows.rx_length / 2), 1, windows.rx_length);
  const Matrix<Scalar> shapes = shapes_of<Scalar>(correlations);
  // Calls visit(scale, R_τ from s on, s, s − τ, count).
  const auto runs = [&](const auto& visit) {
    for (Index tap = 0; tap < scattering.tap_count(); ++tap) {
      const Scalar* const shape = shapes.col(correlations.shape_of(tap)).data();
      for_each_overlap(0, windows.rx_length, scattering.delays()[tap] - windows.rx_offset,
                       windows.tx_length, cyclic, [&](Index s, Index t, Index n) {
                         visit(Scalar(correlations.scale(tap)), shape + s, s, t, n);
                       });
    }
  };
  Vector<Scalar> rx;
  const Operator<Scalar> there_and_back = [&](const View<Scalar>& tx, Vector<Scalar>& image) {
    rx.setZero(windows.rx_length);
    runs([&](Scalar scale, const Scalar* shape, Index s, Index t, Index n) {
      add_product(n, scale, tx.data() + t, shape, rx.data() + s);
    });
    image.setZero(windows.tx_length);
    runs([&](Scalar scale, const Scalar* shape, Index s, Index t, Index n) {
      add_product<true>(n, scale, rx.data() + s, shape, image.data() + t);
    });
  };
  const Eigenpair<Scalar> top = top_eigenpair<Scalar>(there_and_back, start_tx, patient);
  Vector<Scalar> unused;
  there_and_back(top.vector, unused);
  return {{top.vector, rx.normalized()}, top.value, top.converged};
}

double gain_upper_bound(const Scattering& scattering, Index length, bool cyclic) {
  require(length > 0, "the pulse length must be positive");
  double bound = scattering.symmetric()
                     ? top_of_reflections<double>(scattering, length, cyclic, 0)
                     : top_of_reflections<Complex>(scattering, length, cyclic, 0);
  // For even L, the sum and difference of two indices do not range freely: a second sector holds
  // the odd frequencies of the sum.
  if (cyclic && length % 2 == 0) {
    bound = std::max(bound, top_of_reflections<Complex>(scattering, length, cyclic,
                                                        1 / static_cast<double>(length)));
  }
  return std::min(bound, 1.0);
}

template SingularPair<double> mean_shift_pair<double>(const Scattering&, const Windows&, bool,
                                                      const View<double>&);
template SingularPair<Complex> mean_shift_pair<Complex>(const Scattering&, const Windows&, bool,
                                                        const View<Complex>&);

}  // namespace wssus
