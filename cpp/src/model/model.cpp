#include "wssus/model.hpp"

#include <utility>

#include "numerics/require.hpp"

namespace wssus {
namespace {

ModelOptions validated(ModelOptions options, const Lattice& lattice, Index longest) {
  lattice.validate();
  require(longest > 0, "the pulse length must be positive");
  if (options.cyclic) {
    static_cast<void>(lattice.shear_period(longest));
  }
  require(
      !options.equalized_oqam || (2 * lattice.step == lattice.subcarriers && lattice.shear == 0),
      "equalized OQAM needs step = subcarriers / 2 and no shear");
  require(options.neighbors >= 0 && 2 * options.neighbors < lattice.subcarriers,
          "the neighbors must fit among the subcarriers");
  require(!options.band || !(options.cyclic || options.burst), "a band needs an endless stream");
  require(options.neighbors == 0 || !(options.cyclic || options.burst || options.equalized_oqam),
          "neighbors need QAM on an endless stream");
  return options;
}

DopplerBasis wanted_basis(const Scattering& scattering, const Lattice& lattice, Index longest,
                          const ModelOptions& options) {
  if (options.neighbors == 0 || options.band) {
    return {scattering, longest, options.tolerance};
  }
  std::vector<Path> paths;
  for (Index q = -options.neighbors; q <= options.neighbors; ++q) {
    const double move = static_cast<double>(q) / static_cast<double>(lattice.subcarriers);
    for (const Scattering::Tap& tap : scattering.taps()) {
      for (const Scattering::Line& line : tap.spectrum) {
        paths.push_back({tap.delay, line.doppler + move, line.power});
      }
    }
  }
  return {Scattering(std::move(paths)), longest,
          options.tolerance / static_cast<double>(2 * options.neighbors + 1)};
}

}  // namespace

Model::Model(Scattering scattering, const Lattice& lattice, Index longest, ModelOptions options)
    : scattering_(std::move(scattering)),
      lattice_(lattice),
      longest_(longest),
      options_(validated(std::move(options), lattice, longest)),
      basis_(wanted_basis(scattering_, lattice, longest, options_)),
      walnut_correlations_(scattering_, 0, lattice.subcarriers,
                           ceil_div(longest, lattice.subcarriers)) {
  if (options_.band) {
    band_plan_.emplace(*options_.band, scattering_, basis_, lattice, options_.tolerance);
  }
}

bool Model::real() const {
  const bool plain = options_.neighbors == 0 && !options_.equalized_oqam;
  return scattering_.symmetric() && (options_.band ? plain : lattice_.symmetric());
}

const Band& Model::band() const {
  if (!options_.band) {
    throw std::invalid_argument("the model has no band");
  }
  return *options_.band;
}

const BandPlan& Model::band_plan() const {
  if (!band_plan_) {
    throw std::invalid_argument("the model has no band");
  }
  return *band_plan_;
}

Windows Model::checked(const Windows& windows) const {
  const Index shortest = cyclic() ? longest_ : 1;
  for (const Index length : {windows.tx_length, windows.rx_length}) {
    require(shortest <= length && length <= longest_, "a pulse's length does not fit the model");
  }
  return windows;
}

}  // namespace wssus
