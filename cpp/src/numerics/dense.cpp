#include "numerics/dense.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

// Below this size a whole factorization takes less than a millisecond.
constexpr Index least_interruptible_size = 64;

void check_interrupt_if_large(Index size) {
  if (size >= least_interruptible_size) {
    check_interrupt();
  }
}

// Column-major: out (rows × columns) = left (rows × inner) · right (inner × columns).
void multiply_doubles(const double* left, const double* right, double* out, Index rows, Index inner,
                      Index columns) {
  constexpr Index band = 32;
  std::vector<const double*> inputs(inner);
  for (Index k = 0; k < inner; ++k) {
    inputs[k] = left + k * rows;
  }
  double* outputs[band];
  for (Index first = 0; first < columns; first += band) {
    check_interrupt_if_large(inner);
    const Index count = std::min(band, columns - first);
    for (Index j = 0; j < count; ++j) {
      outputs[j] = out + (first + j) * rows;
    }
    kernels().combine(rows, inputs.data(), inner, right + first * inner, outputs, count);
  }
}

template <class Scalar>
Scalar inner_product_of(Index n, const Scalar* x, const Scalar* y) {
  return Vector<Scalar>::Map(x, n).dot(Vector<Scalar>::Map(y, n));
}

template <class Scalar>
void add_multiple(Index n, Scalar scale, const Scalar* x, Scalar* out) {
  for (Index i = 0; i < n; ++i) {
    out[i] += scale * x[i];
  }
}

// The lower triangle of a trailing block, A ← H A H with H = I − v vᴴ and ‖v‖² = 2.
template <class Scalar>
void reflect_both_sides(Scalar* block, Index stride, Index n, const Scalar* v, Scalar* w) {
  using Eigen::numext::conj;
  std::fill_n(w, n, Scalar(0));
  for (Index j = 0; j < n; ++j) {
    const Scalar* const column = block + j * stride + j;
    w[j] += std::real(column[0]) * v[j] + inner_product_of(n - j - 1, column + 1, v + j + 1);
    add_multiple(n - j - 1, v[j], column + 1, w + j + 1);
  }
  add_multiple(n, Scalar(-std::real(inner_product_of(n, v, w)) / 2), v, w);
  for (Index j = 0; j < n; ++j) {
    Scalar* const column = block + j * stride + j;
    add_multiple<Scalar>(n - j, -conj(w[j]), v + j, column);
    add_multiple<Scalar>(n - j, -conj(v[j]), w + j, column);
  }
}

// Householder's reduction. Leaves the diagonal in place and the reflectors below it, and returns
// the subdiagonal.
template <class Scalar>
Vector<Scalar> tridiagonalize(Matrix<Scalar>& matrix) {
  const Index size = matrix.rows();
  Vector<Scalar> below(size);
  Vector<Scalar> work(size);
  below[size - 1] = 0;
  for (Index k = 0; k + 1 < size; ++k) {
    check_interrupt_if_large(size);
    const Index n = size - k - 1;
    Scalar* const v = &matrix(k + 1, k);
    const double rest = std::real(inner_product_of(n - 1, v + 1, v + 1));
    if (rest < 1e-100) {  // of a matrix whose largest entry is one
      below[k] = v[0];
      std::fill_n(v, n, Scalar(0));
      continue;
    }
    const double head = std::abs(v[0]);
    const double norm = std::sqrt(head * head + rest);
    below[k] = head > 1e-100 ? v[0] * (-norm / head) : Scalar(-norm);
    v[0] -= below[k];
    const double scale = 1 / std::sqrt(norm * (norm + head));
    std::for_each(v, v + n, [scale](Scalar& entry) { entry *= scale; });
    reflect_both_sides(&matrix(k + 1, k + 1), size, n, v, work.data());
  }
  return below;
}

// One implicit QR step with Wilkinson's shift, on rows `first` to `last`.
void chase_bulge(double* diagonal, double* beside, Index first, Index last,
                 Matrix<double>& vectors) {
  const double gap = (diagonal[last - 1] - diagonal[last]) / 2;
  const double squared = beside[last - 1] * beside[last - 1];
  const double shift =
      diagonal[last] - squared / (gap + std::copysign(std::sqrt(gap * gap + squared), gap));
  double x = diagonal[first] - shift;
  double bulge = beside[first];
  for (Index k = first; k < last && std::abs(bulge) > 1e-150; ++k) {
    const double radius = std::sqrt(x * x + bulge * bulge);
    const double c = x / radius;
    const double s = bulge / radius;
    if (k > first) {
      beside[k - 1] = radius;
    }
    const double mixed = s * (diagonal[k + 1] - diagonal[k]) + 2 * c * beside[k];
    diagonal[k] += s * mixed;
    diagonal[k + 1] -= s * mixed;
    x = beside[k] = c * mixed - beside[k];
    if (k + 1 < last) {
      bulge = s * beside[k + 1];
      beside[k + 1] *= c;
    }
    double* const left = &vectors(0, k);
    double* const right = &vectors(0, k + 1);
    for (Index i = 0; i < vectors.rows(); ++i) {
      const double old = left[i];
      left[i] = c * old + s * right[i];
      right[i] = c * right[i] - s * old;
    }
  }
}

// Turns `diagonal` into the eigenvalues of a real tridiagonal matrix with entries near one, in no
// order, and returns the eigenvectors.
Matrix<double> diagonalize(Vector<double>& diagonal, Vector<double>& beside) {
  const Index size = diagonal.size();
  Matrix<double> vectors = Matrix<double>::Identity(size, size);
  const auto coupled = [&](Index k) {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();
    return std::abs(beside[k]) >
           epsilon * (std::abs(diagonal[k]) + std::abs(diagonal[k + 1]) + 1e-3);
  };
  Index steps = 0;
  for (Index last = size - 1; last > 0;) {
    Index first = last;
    while (first > 0 && coupled(first - 1)) {
      --first;
    }
    if (first > 0) {
      beside[first - 1] = 0;
    }
    if (first == last) {
      --last;
      continue;
    }
    check_interrupt_if_large(size);
    require(++steps <= 30 * size, "an eigenvalue problem did not converge; scale the input to 1");
    chase_bulge(diagonal.data(), beside.data(), first, last, vectors);
  }
  return vectors;
}

// Divides the lower triangle by its largest entry, so that squares stay in range, and returns that.
template <class Scalar>
double normalize_triangle(Matrix<Scalar>& matrix) {
  const Index size = matrix.rows();
  double largest = std::numeric_limits<double>::min();
  for (Index j = 0; j < size; ++j) {
    std::fill_n(&matrix(0, j), j, Scalar(0));
  }
  double* const begin = doubles(matrix.data());
  double* const end = begin + parts<Scalar> * size * size;
  std::for_each(begin, end, [&](double entry) { largest = std::max(largest, std::abs(entry)); });
  std::for_each(begin, end, [scale = 1 / largest](double& entry) { entry *= scale; });
  return largest;
}

}  // namespace

Matrix<double> multiply(const Matrix<double>& left, const Matrix<double>& right) {
  Matrix<double> out(left.rows(), right.cols());
  multiply_doubles(left.data(), right.data(), out.data(), left.rows(), left.cols(), right.cols());
  return out;
}

Matrix<Complex> multiply(const Matrix<Complex>& left, const Matrix<double>& right) {
  Matrix<Complex> out(left.rows(), right.cols());
  multiply_doubles(doubles(left.data()), right.data(), doubles(out.data()), 2 * left.rows(),
                   left.cols(), right.cols());
  return out;
}

Matrix<Complex> multiply(const Matrix<Complex>& left, const Matrix<Complex>& right) {
  // Each column beside i times itself, to meet the real and the imaginary part of its weight.
  Matrix<Complex> paired(left.rows(), 2 * left.cols());
  for (Index k = 0; k < left.cols(); ++k) {
    for (Index i = 0; i < left.rows(); ++i) {
      paired(i, 2 * k) = left(i, k);
      paired(i, 2 * k + 1) = {-left(i, k).imag(), left(i, k).real()};
    }
  }
  Matrix<Complex> out(left.rows(), right.cols());
  multiply_doubles(doubles(paired.data()), doubles(right.data()), doubles(out.data()),
                   2 * left.rows(), paired.cols(), right.cols());
  return out;
}

template <class Scalar>
HermitianEigen<Scalar>::HermitianEigen(Matrix<Scalar> matrix)
    : values(matrix.rows()), vectors(matrix.rows(), matrix.rows()) {
  const Index size = matrix.rows();
  const double largest = normalize_triangle(matrix);
  const Vector<Scalar> below = tridiagonalize(matrix);

  // These phases make the subdiagonal real.
  Vector<Scalar> phases(size);
  Vector<double> diagonal(size);
  Vector<double> beside(size);
  Scalar phase = 1;
  for (Index k = 0; k < size; ++k) {
    phases[k] = phase;
    diagonal[k] = std::real(matrix(k, k));
    beside[k] = std::abs(below[k]);
    if (beside[k] > 1e-100) {
      phase *= below[k] / beside[k];
    }
  }
  const Matrix<double> rotations = diagonalize(diagonal, beside);

  std::vector<Index> order(size);
  for (Index j = 0; j < size; ++j) {
    order[j] = j;
    for (Index i = j; i > 0 && diagonal[order[i]] < diagonal[order[i - 1]]; --i) {
      std::swap(order[i], order[i - 1]);
    }
  }
  for (Index j = 0; j < size; ++j) {
    check_interrupt_if_large(size);
    values[j] = largest * diagonal[order[j]];
    Scalar* const vector = &vectors(0, j);
    for (Index i = 0; i < size; ++i) {
      vector[i] = phases[i] * rotations(i, order[j]);
    }
    for (Index k = size - 3; k >= 0; --k) {
      const Scalar* const v = &matrix(k + 1, k);
      const Index n = size - k - 1;
      add_multiple(n, -inner_product_of(n, v, vector + k + 1), v, vector + k + 1);
    }
  }
}

// Gram-Schmidt with pivoting, which stops at the rank instead of factorizing the rest.
Matrix<double> column_basis(Matrix<double> vectors, double residual) {
  const Index n = vectors.rows();
  const Index most = std::min(n, vectors.cols());
  Matrix<double> basis(n, most);
  const auto remove = [&](Index k, double* vector) {
    add_multiple(n, -inner_product_of(n, &basis(0, k), vector), &basis(0, k), vector);
  };
  Index rank = 0;
  for (; rank < most; ++rank) {
    check_interrupt_if_large(vectors.cols());
    double* pivot = vectors.data();
    double largest = 0;
    for (Index j = 0; j < vectors.cols(); ++j) {
      double* const vector = &vectors(0, j);
      if (rank > 0) {
        remove(rank - 1, vector);
      }
      if (const double energy = inner_product_of(n, vector, vector); energy > largest) {
        largest = energy;
        pivot = vector;
      }
    }
    if (rank > 0 && largest <= residual * residual) {
      break;
    }
    // Once more, since little of the pivot is left beside the rounding of what was removed.
    for (Index k = 0; k < rank; ++k) {
      remove(k, pivot);
    }
    const double scale = 1 / std::sqrt(inner_product_of(n, pivot, pivot));
    std::transform(pivot, pivot + n, &basis(0, rank), [scale](double x) { return scale * x; });
  }
  return basis.leftCols(rank);
}

// Modified Gram-Schmidt, whose triangle is as accurate as Householder's.
Matrix<Complex> triangular_factor(const Matrix<Complex>& wide) {
  Matrix<Complex> rows = wide.adjoint();
  const Index n = rows.rows();
  Matrix<Complex> lower = Matrix<Complex>::Zero(wide.rows(), wide.rows());
  for (Index k = 0; k < wide.rows(); ++k) {
    check_interrupt_if_large(n);
    const Complex* const pivot = &rows(0, k);
    const double energy = std::real(inner_product_of(n, pivot, pivot));
    if (energy < 1e-280) {
      continue;
    }
    lower(k, k) = std::sqrt(energy);
    for (Index j = k + 1; j < wide.rows(); ++j) {
      const Complex along = inner_product_of(n, pivot, &rows(0, j));
      lower(j, k) = std::conj(along) / lower(k, k).real();
      add_multiple(n, -along / energy, pivot, &rows(0, j));
    }
  }
  return lower;
}

template <class Scalar>
bool cholesky_in_place(Scalar* matrix, Index size) {
  for (Index j = 0; j < size; ++j) {
    check_interrupt_if_large(size);
    Scalar* const column = matrix + j * size + j;
    for (Index k = 0; k < j; ++k) {
      const Scalar* const earlier = matrix + k * size + j;
      add_multiple<Scalar>(size - j, -Eigen::numext::conj(earlier[0]), earlier, column);
    }
    const double pivot = std::real(column[0]);
    if (!(pivot > 0)) {
      return false;
    }
    std::for_each(column, column + size - j,
                  [scale = 1 / std::sqrt(pivot)](Scalar& entry) { entry *= scale; });
  }
  return true;
}

template struct HermitianEigen<double>;
template struct HermitianEigen<Complex>;
template bool cholesky_in_place(double*, Index);
template bool cholesky_in_place(Complex*, Index);

}  // namespace wssus
