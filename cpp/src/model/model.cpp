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
  return options;
}

}  // namespace

Model::Model(Scattering scattering, const Lattice& lattice, Index longest, ModelOptions options)
    : scattering_(std::move(scattering)),
      lattice_(lattice),
      longest_(longest),
      options_(validated(std::move(options), lattice, longest)),
      basis_(scattering_, longest, options_.tolerance),
      walnut_correlations_(scattering_, 0, lattice.subcarriers,
                           ceil_div(longest, lattice.subcarriers)) {}

Windows Model::checked(const Windows& windows) const {
  const Index shortest = cyclic() ? longest_ : 1;
  for (const Index length : {windows.tx_length, windows.rx_length}) {
    require(shortest <= length && length <= longest_, "a pulse's length does not fit the model");
  }
  return windows;
}

}  // namespace wssus
