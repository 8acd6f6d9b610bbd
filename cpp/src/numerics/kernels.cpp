// Compiled once for each instruction set, with WSSUS_KERNEL_TABLE naming the result.
#include "numerics/kernels.hpp"

#include <cstring>

namespace wssus {
namespace {

using Size = Kernels::Size;

#ifdef __AVX512F__
using Pack = double __attribute__((vector_size(64)));
#elif defined(__AVX2__)
using Pack = double __attribute__((vector_size(32)));
#elif defined(__GNUC__)
using Pack = double __attribute__((vector_size(16)));
#else
using Pack = double;
#endif

template <class Lanes>
constexpr Size width = sizeof(Lanes) / 8;

template <class Lanes>
Lanes load(const double* from) {
  Lanes lanes;
  std::memcpy(&lanes, from, sizeof(Lanes));
#ifdef __AVX2__
  // GCC would load again for each use, which makes the tiles wait on loads, not on arithmetic.
  __asm__("" : "+v"(lanes));
#endif
  return lanes;
}

double sum_lanes(Pack pack) {
  double lanes[width<Pack>];
  std::memcpy(lanes, &pack, sizeof(Pack));
  double sum = 0;
  for (const double lane : lanes) {
    sum += lane;
  }
  return sum;
}

void product(Size n, const double* x, const double* y, double* __restrict out) {
  for (Size i = 0; i < n; ++i) {
    out[i] = x[i] * y[i];
  }
}

void add_product(Size n, double scale, const double* x, const double* y, double* __restrict out) {
  for (Size i = 0; i < n; ++i) {
    out[i] += scale * x[i] * y[i];
  }
}

void split_conj_product(Size n, const double* x, const double* y, double* __restrict re,
                        double* __restrict im) {
  for (Size i = 0; i < n; ++i) {
    re[i] = x[2 * i] * y[2 * i] + x[2 * i + 1] * y[2 * i + 1];
    im[i] = x[2 * i] * y[2 * i + 1] - x[2 * i + 1] * y[2 * i];
  }
}

void add_split_product(Size n, const double* re, const double* im, double sign, const double* x,
                       double* __restrict out) {
  for (Size i = 0; i < n; ++i) {
    const double imaginary = sign * im[i];
    out[2 * i] += re[i] * x[2 * i] - imaginary * x[2 * i + 1];
    out[2 * i + 1] += re[i] * x[2 * i + 1] + imaginary * x[2 * i];
  }
}

void add_complex_product(Size n, const double* scale, const double* x, const double* y, double sign,
                         double* __restrict out) {
  const double scale_re = scale[0];
  const double scale_im = scale[1];
  for (Size i = 0; i < n; ++i) {
    const double y_im = sign * y[2 * i + 1];
    const double re = x[2 * i] * y[2 * i] - x[2 * i + 1] * y_im;
    const double im = x[2 * i] * y_im + x[2 * i + 1] * y[2 * i];
    out[2 * i] += scale_re * re - scale_im * im;
    out[2 * i + 1] += scale_re * im + scale_im * re;
  }
}

// Tiles keep up to twelve sums in registers, which is what AVX2's sixteen leave room for.
template <Size Rows, Size Columns>
void inner_product_tile(Size n, const double* const* left, const double* const* right, double* out,
                        Size stride) {
  Pack sums[Rows][Columns] = {};
  const Size packed = n - n % width<Pack>;
  for (Size s = 0; s < packed; s += width<Pack>) {
    Pack lefts[Rows];
    for (Size i = 0; i < Rows; ++i) {
      lefts[i] = load<Pack>(left[i] + s);
    }
    for (Size j = 0; j < Columns; ++j) {
      const Pack value = load<Pack>(right[j] + s);
      for (Size i = 0; i < Rows; ++i) {
        sums[i][j] += lefts[i] * value;
      }
    }
  }
  for (Size i = 0; i < Rows; ++i) {
    for (Size j = 0; j < Columns; ++j) {
      double sum = sum_lanes(sums[i][j]);
      for (Size s = packed; s < n; ++s) {
        sum += left[i][s] * right[j][s];
      }
      out[j + i * stride] += sum;
    }
  }
}

// The right vectors may not fit the level-1 cache together, so each band of them is read once.
template <Size Columns = 6>
void add_inner_products(Size n, const double* const* left, Size rows, const double* const* right,
                        Size columns, double* out, Size first) {
  for (; first + Columns <= columns; first += Columns) {
    Size i = 0;
    for (; i + 2 <= rows; i += 2) {
      inner_product_tile<2, Columns>(n, left + i, right + first, out + first + i * columns,
                                     columns);
    }
    if (i < rows) {
      inner_product_tile<1, Columns>(n, left + i, right + first, out + first + i * columns,
                                     columns);
    }
  }
  if constexpr (Columns > 1) {
    add_inner_products<Columns - 1>(n, left, rows, right, columns, out, first);
  }
}

void add_inner_products(Size n, const double* const* left, Size rows, const double* const* right,
                        Size columns, double* out) {
  add_inner_products(n, left, rows, right, columns, out, 0);
}

// Works from `start` for as long as whole tiles fit, and returns where it stopped.
template <class Lanes, Size Depth, Size Outputs>
Size combine_tiles(Size start, Size n, const double* const* in, Size inputs, const double* weights,
                   double* const* out) {
  constexpr Size tile = Depth * width<Lanes>;
  for (; start + tile <= n; start += tile) {
    Lanes sums[Outputs][Depth] = {};
    for (Size j = 0; j < inputs; ++j) {
      for (Size k = 0; k < Depth; ++k) {
        const auto value = load<Lanes>(in[j] + start + k * width<Lanes>);
        for (Size i = 0; i < Outputs; ++i) {
          sums[i][k] += weights[j + i * inputs] * value;
        }
      }
    }
    for (Size i = 0; i < Outputs; ++i) {
      double* const target = out[i] + start;
      for (Size k = 0; k < Depth; ++k) {
        const Lanes sum = sums[i][k];
        std::memcpy(target + k * width<Lanes>, &sum, sizeof(Lanes));
      }
    }
  }
  return start;
}

template <Size Outputs>
void combine_band(Size start, Size end, const double* const* in, Size inputs, const double* weights,
                  double* const* out) {
  start = combine_tiles<Pack, 8 / Outputs, Outputs>(start, end, in, inputs, weights, out);
  start = combine_tiles<Pack, 1, Outputs>(start, end, in, inputs, weights, out);
  combine_tiles<double, 1, Outputs>(start, end, in, inputs, weights, out);
}

void combine(Size n, const double* const* in, Size inputs, const double* weights,
             double* const* out, Size outputs) {
  // Many inputs stay in the level-1 cache from one output to the next only in short stretches.
  const Size stretch = outputs > 2 && inputs > 10 ? 64 : n;
  for (Size start = 0; start < n; start += stretch) {
    const Size end = start + stretch < n ? start + stretch : n;
    Size i = 0;
    for (; i + 2 <= outputs; i += 2) {
      combine_band<2>(start, end, in, inputs, weights + i * inputs, out + i);
    }
    if (i < outputs) {
      combine_band<1>(start, end, in, inputs, weights + i * inputs, out + i);
    }
  }
}

}  // namespace

const Kernels WSSUS_KERNEL_TABLE = {product,
                                    add_product,
                                    split_conj_product,
                                    add_split_product,
                                    add_complex_product,
                                    add_inner_products,
                                    combine};

}  // namespace wssus
