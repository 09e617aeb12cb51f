#include "parts/conductors.h"

#include <algorithm>
#include <cmath>

#include "stray/detail/semidefinite_fit.h"

namespace stray::fitting {
namespace {

/// Data with fewer samples than this, in all or in a decade, are sparse. Chosen.
constexpr double fewest_dense_samples = 8, fewest_in_decade = 4;

/// Chosen. The circuit must match the R and the X of each sample to this share.
constexpr double most_conductor_error = 0.03;

bool is_semidefinite(const MatrixXd& a, double size) {
  return least_eigenvalue(a) >= -1e-6 * size;
}

/// Foster's form: Z = R + sL + Σ Rₖ s / (s + pₖ), where no matrix has a negative eigenvalue.
std::optional<Network> foster_network(const Network& scattering) {
  const std::vector<double>& frequencies = scattering.frequencies;
  const double top = frequencies.back();
  const double lowest = frequencies[frequencies[0] == 0 ? 1 : 0];
  const Index count = std::ssize(frequencies), ports = std::ssize(scattering.references);

  const VectorXd roots = VectorXd::Map(scattering.references.data(), ports).cwiseSqrt();
  MatrixXcd values(count, ports * ports);
  VectorXd weights(2 * count);
  for (Index k = 0; const MatrixXcd& s : scattering.values) {
    const MatrixXcd z = roots.asDiagonal() * cayley(-s) * roots.asDiagonal();
    if (!z.allFinite()) return std::nullopt;
    values.row(k) = MatrixXcd((z + z.transpose()) / 2).reshaped().transpose();
    if ((z - z.transpose()).norm() > most_conductor_error * z.norm()) return std::nullopt;
    weights(k) = 1 / (z.real().norm() + 1e-6 * z.norm());
    weights(count + k++) = 1 / (z.imag().norm() + 1e-6 * z.norm());
  }

  constexpr double poles_in_decade = 3;
  std::vector<double> poles;
  for (int k = 0; count > 1 && k <= poles_in_decade * std::log10(top / lowest) + 1; ++k)
    poles.push_back(lowest * std::pow(10, k / poles_in_decade));
  const auto functions_at = [&](const std::vector<double>& places) {
    MatrixXcd functions(places.size(), 2 + poles.size());
    for (Index k = 0; const double frequency : places) {
      const Complex s(0, frequency);
      functions(k, 0) = 1, functions(k, 1) = s / top;
      for (Index column = 2; const double pole : poles) functions(k, column++) = s / (s + pole);
      ++k;
    }
    return functions;
  };
  const MatrixXd functions = weights.asDiagonal() * stacked(functions_at(frequencies)),
                 wanted = weights.asDiagonal() * stacked(values);
  MatrixXd x = MatrixXd::Zero(functions.cols(), wanted.cols());
  x.topRows(2) = least_squares(functions.leftCols(2), wanted);
  const auto error = [&] { return (functions * x - wanted).rowwise().norm().maxCoeff(); };
  if (!poles.empty() && error() > 1e-4) x = semidefinite_fit(functions, wanted, 2);
  const MatrixXd r = x.row(0).reshaped(ports, ports), l = x.row(1).reshaped(ports, ports);
  if (!(error() <= most_conductor_error) || !is_semidefinite(r, values.row(0).norm()) ||
      !is_semidefinite(l, values.row(count - 1).norm()))
    return std::nullopt;

  Network filled{Parameter::z, {0}, {}, scattering.references};
  // A passive fit of S needs its poles in the band, and they lie where ωL is the reference.
  constexpr double per_decade = 10, beyond = 30, highest_frequency = 1e13;
  const double last_pole =
      std::min(top * scattering.references[0] / std::abs(least_eigenvalue(l)), highest_frequency);
  for (double f = lowest / beyond; f < beyond * std::max(top, last_pole);
       f *= std::pow(10, 1 / per_decade))
    filled.frequencies.push_back(f);
  const MatrixXcd all = functions_at(filled.frequencies) * MatrixXcd(x);
  for (Index k = 0; k < all.rows(); ++k)
    filled.values.emplace_back(all.row(k).reshaped(ports, ports));
  filled = convert(filled, Parameter::s);
  if (frequencies[0] == 0) filled.values[0] = scattering.values[0];
  return filled;
}

Network samples_below(Network network, double frequency) {
  const auto count =
      std::ranges::lower_bound(network.frequencies, frequency) - network.frequencies.begin();
  network.frequencies.resize(count), network.values.resize(count);
  return network;
}

}  // namespace

std::optional<Network> filled_in_conductors(const Network& scattering) {
  const std::vector<double>& frequencies = scattering.frequencies;
  if (frequencies.back() == 0) return std::nullopt;
  const double decades = std::log10(frequencies.back() / frequencies[frequencies[0] == 0 ? 1 : 0]);
  const bool is_sparse = static_cast<double>(frequencies.size()) <
                         std::max(fewest_dense_samples, fewest_in_decade * decades);
  return is_sparse ? foster_network(scattering) : std::nullopt;
}

std::optional<BelowBand> conductors_below_band(const Network& scattering) {
  // Higher up, capacitance may begin to count.
  constexpr double span = 30;
  const double first = scattering.frequencies[0];
  const auto network =
      first > 0 ? foster_network(samples_below(scattering, span * first)) : std::nullopt;
  if (!network) return std::nullopt;
  const MatrixXcd& s = scattering.values[0];
  const double from_short = (MatrixXcd::Identity(s.rows(), s.cols()) + s).cwiseAbs().maxCoeff();
  return BelowBand{samples_below(*network, first / 2), most_conductor_error / 10 * from_short,
                   paths_of_conductors(*network)};
}

std::vector<DcPath> paths_of_conductors(const Network& scattering) {
  const MatrixXd z = cayley(-scattering.values[0].real()).real();
  std::vector<DcPath> paths;
  for (int port = 0; port < z.rows(); ++port)
    paths.push_back({port, -1, scattering.references[port] * z(port, port)});
  return paths;
}

}  // namespace stray::fitting
