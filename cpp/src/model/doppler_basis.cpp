#include "wssus/doppler_basis.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "numerics/dense.hpp"
#include "numerics/fft.hpp"
#include "numerics/loops.hpp"
#include "numerics/require.hpp"
#include "wssus/interrupt.hpp"

namespace wssus {
namespace {

constexpr const char* table_name = "the Doppler basis";
constexpr const char* remedy = "use shorter pulses or a smaller Doppler spread";

// One |ν| of the channel. Its cosine and sine, times √power, are the rows `row` and `row + 1` of
// the matrix to factorize. Zero has no sine.
struct Tone {
  double power = 0;
  Index row = 0;
};
using Tones = std::map<double, Tone>;

Index collect_tones(const Scattering& scattering, Tones& tones) {
  for (const Scattering::Tap& tap : scattering.taps()) {
    for (const Scattering::Line& line : tap.spectrum) {
      tones[std::abs(line.doppler)].power += line.power;
    }
  }
  Index rows = 0;
  for (auto& [frequency, tone] : tones) {
    tone.row = rows;
    rows += frequency == 0 ? 1 : 2;
  }
  return rows;
}

// samples × rows. `wave(ν)` gives exp(i 2π ν t) at the sampling times.
template <class Wave>
Matrix<double> sample_tones(const Tones& tones, Index rows, Index samples, const Wave& wave) {
  require_room(rows, samples, table_name, remedy);
  Matrix<double> values(samples, rows);
  for (const auto& [frequency, tone] : tones) {
    check_interrupt();
    const Vector<Complex> scaled = std::sqrt(tone.power) * wave(frequency);
    values.col(tone.row) = scaled.real();
    if (frequency != 0) {
      values.col(tone.row + 1) = scaled.imag();
    }
  }
  return values;
}

// The Chebyshev coefficients of exp(iωx) are 2 J_k(ω). They pass 1e-16 within a few ω^(1/3) of ω.
Index chebyshev_terms(double omega) {
  return static_cast<Index>(omega + 11.5 * std::cbrt(omega)) + 5;
}

double chebyshev_angle(Index node, Index terms) {
  return pi * (static_cast<double>(node) + 0.5) / static_cast<double>(terms);
}

// From values at the Chebyshev nodes (terms × rank) to values at every sample (length × rank).
Matrix<double> interpolate(const Matrix<double>& at_nodes, Index length) {
  const Index terms = at_nodes.rows();
  const Index rank = at_nodes.cols();
  require_room(length, rank, table_name, remedy);
  Matrix<double> cosines(terms, terms);
  for (Index node = 0; node < terms; ++node) {
    const double turns = chebyshev_angle(node, terms) / (2 * pi);
    cosines.col(node) = phasor_ramp(turns, 0, terms).real() * (2 / static_cast<double>(terms));
  }
  cosines.row(0) /= 2;
  const Matrix<double> coefficients = multiply(cosines, at_nodes);

  constexpr Index block = 128;
  Matrix<double> functions(staggered(length), rank);
  functions.bottomRows(functions.rows() - length).setZero();
  Matrix<double> polynomials = Matrix<double>::Ones(block, terms);
  std::vector<const double*> in(terms);
  std::vector<double*> out(rank);
  const double half = static_cast<double>(length - 1) / 2;
  const Eigen::ArrayXd ramp = Eigen::ArrayXd::LinSpaced(block, 0, block - 1);
  for (Index k = 0; k < terms; ++k) {
    in[k] = polynomials.col(k).data();
  }
  for (Index start = 0; start < length; start += block) {
    check_interrupt();
    polynomials.col(1) = (ramp + (static_cast<double>(start) - half)) / half;
    for (Index k = 2; k < terms; ++k) {
      polynomials.col(k) =
          2 * polynomials.col(1).cwiseProduct(polynomials.col(k - 1)) - polynomials.col(k - 2);
    }
    for (Index r = 0; r < rank; ++r) {
      out[r] = &functions(start, r);
    }
    kernels().combine(std::min(block, length - start), in.data(), terms, coefficients.data(),
                      out.data(), rank);
  }
  return functions;
}

// tones ≈ functions · mixingᵀ, with orthonormal columns in `mixing`.
struct Compressed {
  Matrix<double> functions;
  Matrix<double> mixing;
};

// What is left out has at most this amplitude, at every sample.
Compressed compress(const Matrix<double>& tones, double amplitude) {
  Matrix<double> mixing = column_basis(tones.transpose(), amplitude);
  return {multiply(tones, mixing), std::move(mixing)};
}

// F with W = F Fᴴ: one column for each line, cut down to `rank` columns where there are more.
// An empty `mixing` is the identity.
Matrix<Complex> tap_factor(const Scattering::Tap& tap, const Tones& tones,
                           const Matrix<double>& mixing, Index rank) {
  const auto lines = static_cast<Index>(tap.spectrum.size());
  Matrix<Complex> factor = Matrix<Complex>::Zero(rank, lines);
  for (Index i = 0; i < lines; ++i) {
    const Scattering::Line& line = tap.spectrum[i];
    const Tone& tone = tones.at(std::abs(line.doppler));
    const auto add = [&](Index row, Complex weight) {
      if (mixing.size() == 0) {
        factor(row, i) = weight;
      } else {
        factor.col(i) += weight * mixing.row(row).transpose();
      }
    };
    const double share = std::sqrt(line.power / tone.power);
    add(tone.row, share);
    if (line.doppler != 0) {
      add(tone.row + 1, {0, line.doppler > 0 ? -share : share});
    }
  }
  return lines <= rank ? factor : triangular_factor(factor);
}

}  // namespace

DopplerBasis::DopplerBasis(const Scattering& scattering, Index length, double tolerance)
    : powers_(scattering.tap_count()) {
  Tones tones;
  const Index rows = collect_tones(scattering, tones);
  const double half = static_cast<double>(length - 1) / 2;
  const Index terms = chebyshev_terms(2 * pi * tones.rbegin()->first * half);
  const auto every_sample = [&](double frequency) { return phasor_ramp(frequency, -half, length); };

  // Where all taps share an even spectrum, the part left out is uncorrelated with the part kept,
  // so its error is the square of its amplitude.
  const bool diagonal = scattering.separable() && scattering.symmetric();
  const double amplitude = diagonal ? std::sqrt(tolerance) : std::max(tolerance / 2, 1e-14);

  Matrix<double> mixing;
  const Index samples = std::min(terms, length);
  const bool compression_pays = rows > std::max<Index>(3, samples > 64 ? samples : samples / 3);
  if (!compression_pays) {
    functions_ = sample_tones(tones, rows, length, every_sample);
  } else if (terms >= length) {
    Compressed found = compress(sample_tones(tones, rows, length, every_sample), amplitude);
    functions_ = std::move(found.functions);
    mixing = std::move(found.mixing);
  } else {
    const auto at_nodes = [&](double frequency) -> Vector<Complex> {
      return Vector<Complex>::NullaryExpr(terms, [&](Index node) {
        return phasor(frequency * half * std::cos(chebyshev_angle(node, terms)));
      });
    };
    Compressed found = compress(sample_tones(tones, rows, terms, at_nodes), amplitude);
    functions_ = interpolate(found.functions, length);
    mixing = std::move(found.mixing);
  }

  if (functions_.rows() == length) {
    functions_.conservativeResizeLike(Matrix<double>::Zero(staggered(length), functions_.cols()));
  }

  const Index rank = functions_.cols();
  Index columns = 0;
  for (Index i = 0; i < scattering.tap_count(); ++i) {
    const Scattering::Tap& tap = scattering.taps()[i];
    powers_[i] = tap.power;
    if (!diagonal) {
      check_interrupt();
      columns += std::min(rank, static_cast<Index>(tap.spectrum.size()));
      require_room(2 * rank, columns, table_name, remedy);
      factors_.push_back(tap_factor(tap, tones, mixing, rank));
    }
  }
}

template <class Scalar>
void DopplerBasis::couple(Index tap, const View<Scalar>& coefficients, Span<Scalar> coupled) const {
  if (factors_.empty()) {
    coupled = powers_[tap] * coefficients;
    return;
  }
  coupled.setZero();
  for (const auto& column : factors_[tap].colwise()) {
    const Complex amplitude = column.dot(coefficients);
    if constexpr (is_complex<Scalar>) {
      coupled += amplitude * column;
    } else {
      coupled += (amplitude * column).real();
    }
  }
}

bool DopplerBasis::sliding_pays(Index columns, Index shifts) const {
  constexpr Index most_entries = 16'000'000;
  // What an entry of W costs for each column, in the time of one product within `couple`.
  constexpr Index transform_cost = 8;
  const Index rank = functions_.cols();
  const Index entries = factors_.empty() ? rank : rank * (rank + 1) / 2;
  Index products = factors_.empty() ? powers_.size() * rank / 2 : 0;
  for (const Matrix<Complex>& factor : factors_) {
    products += factor.size();
  }
  return entries * powers_.size() <= most_entries && rank * columns <= most_entries &&
         transform_cost * entries * columns < products * shifts;
}

// Each entry of W is a filter along the delays, for the products of two rows of coefficients.
Vector<double> DopplerBasis::sliding_gains(const Indices& delays,
                                           const Matrix<Complex>& coefficients) const {
  const Index rank = functions_.cols();
  const Index taps = delays.size();
  const Index size = fft::good_size(coefficients.cols());
  const Index band = factors_.empty() ? 1 : rank;
  Matrix<Complex> entries(taps, factors_.empty() ? rank : rank * (rank + 1) / 2);
  for (Index tap = 0; tap < taps; ++tap) {
    check_interrupt();
    if (factors_.empty()) {
      entries.row(tap).setConstant(powers_[tap]);
      continue;
    }
    const Matrix<Complex> whole = multiply(factors_[tap], Matrix<Complex>(factors_[tap].adjoint()));
    for (Index r = 0, entry = 0; r < rank; ++r) {
      for (Index s = r; s < rank; ++s) {
        entries(tap, entry++) = std::conj(whole(r, s)) * (r == s ? 1.0 : 2.0);
      }
    }
  }

  const Matrix<Complex> rows = coefficients.transpose();
  Vector<Complex> sum = Vector<Complex>::Zero(size);
  Matrix<Complex> pairs;
  for (Index r = 0, entry = 0; r < rank; ++r) {
    check_interrupt();
    const Index count = std::min(band, rank - r);
    pairs.setZero(size, 2 * count);
    for (Index j = 0; j < count; ++j, ++entry) {
      add_product<true>(rows.rows(), Complex(1), &rows(0, r + j), &rows(0, r), &pairs(0, 2 * j));
      for (Index tap = 0; tap < taps; ++tap) {
        pairs(delays[tap] - delays[0], 2 * j + 1) = entries(tap, entry);
      }
    }
    fft::columns(pairs.data(), size, pairs.cols(), true);
    for (Index j = 0; j < count; ++j) {
      add_product<true>(size, Complex(1), &pairs(0, 2 * j), &pairs(0, 2 * j + 1), sum.data());
    }
  }
  return fft::inverse<Complex>(sum, size).head(rows.rows() - (delays[taps - 1] - delays[0])).real();
}

template void DopplerBasis::couple<double>(Index, const View<double>&, Span<double>) const;
template void DopplerBasis::couple<Complex>(Index, const View<Complex>&, Span<Complex>) const;

}  // namespace wssus
