#include "wssus/lanczos.hpp"

#include <algorithm>
#include <random>

#include "numerics/dense.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// A symmetric start never sees an eigenvector of the other symmetry. This much noise is well
// above the tolerance, so the residual test notices one, and is −100 dB of a degenerate result.
constexpr double start_noise = 1e-5;

template <class Scalar>
Vector<Scalar> perturbed(const View<Scalar>& start) {
  std::minstd_rand generator;  // NOLINT(bugprone-random-generator-seed): results must repeat
  Vector<double> noise(start.size());
  for (double& value : noise) {
    value = static_cast<double>(generator()) / std::minstd_rand::max() - 0.5;
  }
  return (start.normalized() + start_noise * noise.normalized()).normalized();
}

// Classical Gram-Schmidt, repeated when cancellation may have spoiled the first pass.
// Returns the component along the newest column.
template <class Scalar>
double orthogonalize(const Eigen::Ref<const Matrix<Scalar>>& basis, Vector<Scalar>& vector) {
  double along_newest = 0;
  for (int pass = 0; pass < 2; ++pass) {
    const double before = vector.squaredNorm();
    const Vector<Scalar> components = basis.adjoint() * vector;
    vector.noalias() -= basis * components;
    along_newest += std::real(components[basis.cols() - 1]);
    if (vector.squaredNorm() > before / 2) {
      break;
    }
  }
  return along_newest;
}

// The unit vector with these real coordinates in the first columns of the basis.
template <class Scalar>
Vector<Scalar> combination(const Matrix<Scalar>& basis, const View<double>& coordinates) {
  Vector<Scalar> sum = Vector<Scalar>::Zero(basis.rows());
  for (Index k = 0; k < coordinates.size(); ++k) {
    sum += coordinates[k] * basis.col(k);
  }
  sum.normalize();
  return sum;
}

}  // namespace

template <class Scalar>
Eigenpair<Scalar> top_eigenpair(const Operator<Scalar>& apply, const View<Scalar>& start,
                                const LanczosOptions& options) {
  require(start.size() > 0 && options.basis_size >= 3, "Lanczos needs a start and three vectors");
  const Index most = std::min<Index>(options.basis_size, start.size());
  Matrix<Scalar> basis(start.size(), most);
  Matrix<double> projected = Matrix<double>::Zero(most, most);  // lower triangle
  Vector<Scalar> next;
  Eigenpair<Scalar> result;
  basis.col(0) = perturbed<Scalar>(start);
  double scale = 0;
  for (Index size = 1;; ++size) {
    check_interrupt();
    const Index newest = size - 1;
    apply(basis.col(newest), next);
    ++result.products;
    // The three-term recurrence first, which leaves one pass of reorthogonalization enough.
    const double diagonal = std::real(basis.col(newest).dot(next));
    next -= diagonal * basis.col(newest);
    if (newest > 0) {
      next -= projected(newest, newest - 1) * basis.col(newest - 1);
    }
    projected(newest, newest) = diagonal + orthogonalize<Scalar>(basis.leftCols(size), next);
    const double coupling = size == start.size() ? 0 : next.norm();
    scale = std::max(scale, std::abs(diagonal));

    // The small eigenproblem soon costs more than a product, so it is solved now and then.
    const bool exhausted = result.products >= options.max_products;
    if (size < most) {
      projected(size, newest) = coupling;
    }
    if (size <= 8 || size % 4 == 0 || size == most || exhausted ||
        coupling <= options.tolerance * scale) {
      const HermitianEigen<double> ritz(projected.topLeftCorner(size, size));
      scale = std::max({scale, -ritz.values[0], ritz.values[newest]});
      result.value = ritz.values[newest];
      result.residual = std::abs(coupling * ritz.vectors(newest, newest));
      result.converged = result.residual <= options.tolerance * scale;
      if (result.converged || exhausted) {
        result.vector = combination<Scalar>(basis, ritz.vectors.col(newest));
        return result;
      }
      if (size == most) {
        size = std::max<Index>(1, most / 3);
        const Matrix<double> best = ritz.vectors.rightCols(size);
        basis.leftCols(size) = multiply(basis, best);
        projected.setZero();
        for (Index k = 0; k < size; ++k) {
          projected(k, k) = ritz.values[most - size + k];
          projected(size, k) = coupling * best(newest, k);
        }
      }
    }
    basis.col(size) = next / coupling;
  }
}

template Eigenpair<double> top_eigenpair<double>(const Operator<double>&, const View<double>&,
                                                 const LanczosOptions&);
template Eigenpair<Complex> top_eigenpair<Complex>(const Operator<Complex>&, const View<Complex>&,
                                                   const LanczosOptions&);

}  // namespace wssus
