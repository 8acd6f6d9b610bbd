// The table of inner loops. kernels.cpp is compiled once for each instruction set, so this header
// must stay free of inline functions: the linker could keep a copy that the processor cannot run.
#pragma once

#include <cstddef>

#include "numerics/band_systems.hpp"

namespace wssus {

/// `n` counts elements. Complex arrays hold real and imaginary parts in turn.
struct Kernels {
  using Size = std::ptrdiff_t;

  /// A pass costs its radix for each sample. Beyond this, Bluestein's method is no slower.
  static constexpr Size largest_radix = 255;

  void (*solve_bands)(const BandSystems& systems);
  /// out = x · y
  void (*product)(Size n, const double* x, const double* y, double* out);
  /// out += scale · x · y
  void (*add_product)(Size n, double scale, const double* x, const double* y, double* out);
  /// re + i·im = conj(x) · y, for complex x and y
  void (*split_conj_product)(Size n, const double* x, const double* y, double* re, double* im);
  /// out += (re + i·sign·im) · x, for complex x and out
  void (*add_split_product)(Size n, const double* re, const double* im, double sign,
                            const double* x, double* out);
  /// out += scale · x · y, all complex, with the imaginary part of y multiplied by `sign`
  void (*add_complex_product)(Size n, const double* scale, const double* x, const double* y,
                              double sign, double* out);
  /// out[j + i·columns] += ⟨left[i], right[j]⟩
  void (*add_inner_products)(Size n, const double* const* left, Size rows,
                             const double* const* right, Size columns, double* out);
  /// out[i] = Σ_j weights[j + i·inputs] · in[j]
  void (*combine)(Size n, const double* const* in, Size inputs, const double* weights,
                  double* const* out, Size outputs);
  /// One pass of Stockham's transform over the samples of lanes.hpp:
  /// out[q + stride (radix g + k)] = twiddles[g, k] Σ_j roots[j k] in[q + stride (g + groups j)]
  void (*fourier_pass)(Size radix, Size groups, Size stride, bool inverse, const double* twiddles,
                       const double* roots, const double* in, double* out);
};

extern const Kernels kernels_portable;
extern const Kernels kernels_avx2;
extern const Kernels kernels_avx512;

const Kernels& kernels();

}  // namespace wssus
