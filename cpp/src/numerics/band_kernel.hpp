// The banded equalizer's kernel, for kernels.cpp alone. A factorization is one long chain of
// dependent steps, so the lanes of a vector hold different symbols.
#pragma once

#include <cstring>

#include "numerics/band_systems.hpp"

namespace wssus {

// `Lanes` is a double or a vector of them, and so differs between instruction sets. `Local` is any
// type of the including file's anonymous namespace, which keeps the compiled copies apart anyway.
template <class Lanes, class Local>
class BandSolver {
  using Size = BandSystems::Size;
  static constexpr Size lanes = sizeof(Lanes) / 8;

  struct Number {
    Lanes re;
    Lanes im;
  };

  // Four chains, so that no product waits for the one before it.
  struct Sum {
    Lanes rr{}, ii{}, ri{}, ir{};

    void add(const Number& x, const Number& y) {
      rr += x.re * y.re;
      ii += x.im * y.im;
      ri += x.re * y.im;
      ir += x.im * y.re;
    }
    [[nodiscard]] Number plain() const { return {rr - ii, ri + ir}; }
    /// The sum of x · conj(y).
    [[nodiscard]] Number conjugated() const { return {rr + ii, ir - ri}; }
  };

 public:
  static void solve(const BandSystems& systems) {
    BandSolver solver(systems);
    for (Size first = 0; first < systems.symbols; first += lanes) {
      solver.clear_margins();
      for (Size i = 0; i < systems.size; ++i) {
        solver.load_row(first, i);
        solver.eliminate_row(i);
      }
      for (Size i = systems.size - 1; i >= -systems.reach; --i) {
        if (i >= 0) {
          solver.substitute(i);
        }
        if (i >= 0 && systems.gains != nullptr) {
          solver.invert_column(i);
        }
        if (i + systems.reach < systems.size) {
          solver.store_column(first, i + systems.reach);
        }
      }
    }
  }

 private:
  // Rounding makes a pivot meaningless below this share of its diagonal entry.
  static constexpr double loading = 1e-13;
  // Fill-in that dies away would reach the subnormal numbers, which are a hundred times slower.
  static constexpr double least = 1e-100;

  explicit BandSolver(const BandSystems& systems)
      : s_(systems),
        stride_(systems.width + 2 * systems.reach + 4),
        scratch_(reinterpret_cast<Number*>(systems.work)),
        rows_(scratch_ + (systems.width + 2) * stride_) {}

  // Entry [row, column] of L and later of A⁻¹, for row ≥ column. L's diagonal holds 1 / D.
  Number& lower(Size row, Size column) { return rows_[column * stride_ + row - column]; }
  Number& band(Size row, Size column) {
    return rows_[row * stride_ + s_.width + 1 + s_.reach + column - row];
  }
  Number& side(Size row) { return rows_[row * stride_ + s_.width + 2 * s_.reach + 2]; }

  // Zero rows before the first and after the last spare the loops their bounds.
  void clear_margins() {
    const auto bytes = static_cast<std::size_t>(s_.width * stride_) * sizeof(Number);
    std::memset(static_cast<void*>(rows_ - s_.width * stride_), 0, bytes);
    std::memset(static_cast<void*>(rows_ + (s_.size - s_.width) * stride_), 0, 2 * bytes);
  }

  static Number gather(const double* const* from, Size index) {
    double parts[2][lanes];
    for (Size lane = 0; lane < lanes; ++lane) {
      parts[0][lane] = from[lane][2 * index];
      parts[1][lane] = from[lane][2 * index + 1];
    }
    Number number;
    std::memcpy(&number, parts, sizeof(Number));
    return number;
  }

  static Number times(const Number& x, const Number& y) {
    return {x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
  }

  void load_row(Size first, Size i) {
    const double* bands[lanes];
    const double* received[lanes];
    const double* roots[lanes];
    for (Size lane = 0; lane < lanes; ++lane) {
      const Size n = first + lane < s_.symbols ? first + lane : first;
      bands[lane] = s_.bands + 2 * n * s_.band_size;
      received[lane] = s_.received + 2 * n * s_.size;
      const Size turn = s_.bins[i] * s_.turns[n];
      // A division of 32 bits is several times faster.
      roots[lane] = s_.roots + 2 * (turn <= 0x7fffffff ? static_cast<unsigned>(turn) %
                                                             static_cast<unsigned>(s_.root_count)
                                                       : turn % s_.root_count);
    }
    const Number root = gather(roots, 0);
    side(i) = times(root, gather(received, s_.slots[i]));
    for (Size j = 0; j <= 2 * s_.reach; ++j) {
      const Size source = s_.sources[i * (2 * s_.reach + 1) + j];
      band(i, i - s_.reach + j) = source < 0 ? Number{} : times(root, gather(bands, source));
    }
  }

  Number entry(Size i, Size k) {
    Sum sum;
    for (Size c = i - s_.reach; c <= k + s_.reach; ++c) {
      sum.add(band(i, c), band(k, c));
    }
    const Number product = sum.conjugated();
    const double* const noise = s_.noise + 2 * (i * (s_.width + 1) + i - k);
    return {product.re + (noise[0] + least), product.im + (noise[1] + least)};
  }

  // Row i of A = L D Lᴴ, and of L⁻¹ y.
  void eliminate_row(Size i) {
    const Size from = i - s_.width;
    Lanes pivot = entry(i, i).re;
    const Lanes floor = loading * pivot + 1e-40;
    Sum earlier;
    for (Size k = from; k < i; ++k) {
      Sum sum;
      for (Size j = from; j < k; ++j) {
        sum.add(scratch_[j - from], lower(k, j));
      }
      const Number whole = entry(i, k);
      const Number known = sum.conjugated();
      const Number rest = scratch_[k - from] = {whole.re - known.re, whole.im - known.im};
      const Number factor = lower(i, k) = {rest.re * lower(k, k).re, rest.im * lower(k, k).re};
      pivot -= rest.re * factor.re + rest.im * factor.im;
      earlier.add(factor, side(k));
    }
    lower(i, i) = {1.0 / (pivot > floor ? pivot + floor : 2 * floor), Lanes{}};
    side(i) = {side(i).re - earlier.plain().re, side(i).im - earlier.plain().im};
  }

  // Entry i of A⁻¹ y. It leaves column i of L in the scratch row.
  void substitute(Size i) {
    Sum later;
    for (Size k = i + 1; k <= i + s_.width; ++k) {
      scratch_[k - i] = lower(k, i);
      later.add(side(k), lower(k, i));
    }
    const Lanes diagonal = lower(i, i).re;
    side(i) = {side(i).re * diagonal - later.conjugated().re,
               side(i).im * diagonal - later.conjugated().im};
  }

  // The band of A⁻¹ in column i, by Takahashi's recurrence.
  void invert_column(Size i) {
    const Size last = i + s_.width;
    Lanes diagonal = lower(i, i).re;
    for (Size j = i + 1; j <= last; ++j) {
      Sum left;
      Sum right;
      for (Size k = i + 1; k <= j; ++k) {
        left.add(scratch_[k - i], lower(j, k));
      }
      for (Size k = j + 1; k <= last; ++k) {
        right.add(scratch_[k - i], lower(k, j));
      }
      const Number value = lower(j, i) = {-left.plain().re - right.conjugated().re,
                                          -left.plain().im - right.conjugated().im};
      diagonal -= value.re * scratch_[j - i].re + value.im * scratch_[j - i].im;
    }
    lower(i, i).re = diagonal;
  }

  void store_column(Size first, Size c) {
    const Size last = c + s_.reach;
    Sum estimate;
    Lanes gain{};
    for (Size k = c - s_.reach; k <= last; ++k) {
      const Number own = band(k, c);
      estimate.add(side(k), own);
      if (s_.gains == nullptr) {
        continue;
      }
      Sum below;
      for (Size j = k + 1; j <= last; ++j) {
        below.add(lower(j, k), band(j, c));
      }
      const Number cross = below.conjugated();
      gain += lower(k, k).re * (own.re * own.re + own.im * own.im) +
              2 * (cross.re * own.re - cross.im * own.im);
    }
    const Lanes results[3] = {estimate.conjugated().re, estimate.conjugated().im, gain};
    double parts[3][lanes];
    std::memcpy(parts, results, sizeof(parts));
    for (Size lane = 0; lane < lanes && first + lane < s_.symbols; ++lane) {
      const Size slot = (first + lane) * s_.size + s_.slots[c];
      s_.estimates[2 * slot] = parts[0][lane];
      s_.estimates[2 * slot + 1] = parts[1][lane];
      if (s_.gains != nullptr) {
        s_.gains[slot] = parts[2][lane];
      }
    }
  }

  const BandSystems s_;
  const Size stride_;
  Number* const scratch_;
  Number* const rows_;
};

}  // namespace wssus
