// The dense algebra of small matrices. Eigen's solvers and its matrix product take most of a minute
// to compile for each scalar type, and cannot be interrupted.
#pragma once

#include "wssus/types.hpp"

namespace wssus {

/// left · right
Matrix<double> multiply(const Matrix<double>& left, const Matrix<double>& right);
Matrix<Complex> multiply(const Matrix<Complex>& left, const Matrix<double>& right);
Matrix<Complex> multiply(const Matrix<Complex>& left, const Matrix<Complex>& right);

/// matrix = vectors · diag(values) · vectorsᴴ
template <class Scalar>
struct HermitianEigen {
  /// Reads the lower triangle.
  explicit HermitianEigen(Matrix<Scalar> matrix);

  Vector<double> values;  // ascending
  Matrix<Scalar> vectors;
};

/// Orthonormal columns, at least one, that leave at most `residual` of each column of `vectors`.
Matrix<double> column_basis(Matrix<double> vectors, double residual);

/// A lower triangular L with L Lᴴ = wide wideᴴ, accurate also where that is singular.
Matrix<Complex> triangular_factor(const Matrix<Complex>& wide);

/// Overwrites the lower triangle of a size × size matrix with its Cholesky factor. Returns false if
/// the matrix is not positive definite.
template <class Scalar>
bool cholesky_in_place(Scalar* matrix, Index size);

}  // namespace wssus
