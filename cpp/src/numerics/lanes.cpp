#include "numerics/lanes.hpp"

#include "numerics/fft.hpp"
#include "numerics/loops.hpp"

namespace wssus {
namespace {

// The factors that the passes take. Their product is less than n if a prime is too large.
std::vector<Index> radices(Index n) {
  std::vector<Index> found;
  for (; n % 4 == 0; n /= 4) {
    found.push_back(4);
  }
  for (Index radix = 2; radix <= Kernels::largest_radix && n > 1; ++radix) {
    for (; n % radix == 0; n /= radix) {
      found.push_back(radix);
    }
  }
  return found;
}

Complex root_of_unity(Index power, Index order) {
  return phasor(-static_cast<double>(power % order) / static_cast<double>(order));
}

}  // namespace

bool LaneTransform::suits(Index n) {
  Index rest = n;
  for (const Index radix : radices(n)) {
    rest /= radix;
  }
  return rest == 1;
}

LaneTransform::LaneTransform(Index n) : n_(n) {
  if (!suits(n)) {
    return;
  }
  spare_.resize(Eigen::NoChange, n);
  Index length = n;
  for (const Index radix : radices(n)) {
    Pass pass{radix, {}, {}};
    for (Index group = 0; group < length / radix; ++group) {
      for (Index k = 1; k < radix; ++k) {
        pass.twiddles.push_back(root_of_unity(group * k, length));
      }
    }
    for (Index k = 0; k < radix; ++k) {
      pass.roots.push_back(root_of_unity(k, radix));
    }
    passes_.push_back(std::move(pass));
    length /= radix;
  }
}

void LaneTransform::operator()(Lanes& lanes, bool is_forward, Index first) {
  if (spare_.cols() == 0) {
    Matrix<Complex> signals(n_, lane_count);
    for (Index i = 0; i < signals.size(); ++i) {
      signals(i) = lane_at(lanes, first + i % n_, i / n_);
    }
    fft::columns(signals.data(), n_, lane_count, is_forward);
    for (Index i = 0; i < signals.size(); ++i) {
      set_lane(lanes, first + i % n_, i / n_, signals(i));
    }
    return;
  }
  double* const home = lanes.col(first).data();
  double* from = home;
  double* to = spare_.data();
  Index stride = 1;
  for (const Pass& pass : passes_) {
    kernels().fourier_pass(pass.radix, n_ / stride / pass.radix, stride, !is_forward,
                           doubles(pass.twiddles.data()), doubles(pass.roots.data()), from, to);
    std::swap(from, to);
    stride *= pass.radix;
  }
  if (from != home) {
    std::copy_n(from, spare_.size(), home);
  }
}

}  // namespace wssus
