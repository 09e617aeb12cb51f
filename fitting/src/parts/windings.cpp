#include "parts/windings.h"

#include <algorithm>
#include <numbers>

namespace stray::fitting {
namespace {

/// Chosen. Both ends of a winding, raised together, draw less current than this share of what any
/// combination of the windings reflects. A transmission line's ends draw about as much as it
/// reflects.
constexpr double most_drawn = 0.1;

}  // namespace

MatrixXd Windings::at_dc(double resistance, double reference) const {
  return MatrixXd::Identity(ends.rows(), ends.rows()) -
         4 * reference / (resistance + 2 * reference) * ends * ends.transpose();
}

std::optional<Windings> find_windings(const Network& network) {
  const auto ports = std::ssize(network.references);
  if (ports < 4 || ports % 2 == 1 || network.frequencies[0] == 0 ||
      std::ranges::count(network.references, network.references[0]) < ports)
    return std::nullopt;
  const MatrixXcd &first = network.values[0], drawn = MatrixXcd::Identity(ports, ports) - first;
  std::vector<Index> partners(ports);
  double most = 0;
  for (Index port = 0; port < ports; ++port) {
    VectorXd together = (drawn.colwise() + drawn.col(port)).colwise().norm();
    together(port) = HUGE_VAL;
    most = std::max(most, together.minCoeff(&partners[port]));
  }
  MatrixXd ends = MatrixXd::Zero(ports, ports / 2);
  for (Index port = 0, winding = 0; port < ports; ++port) {
    if (partners[partners[port]] != port) return std::nullopt;
    if (partners[port] < port) continue;
    ends(port, winding) = 1 / std::numbers::sqrt2;
    ends(partners[port], winding++) = -1 / std::numbers::sqrt2;
  }
  const MatrixXcd identity = MatrixXcd::Identity(ports / 2, ports / 2);
  const auto across = [&](const MatrixXcd& s) -> MatrixXcd { return ends.transpose() * s * ends; };
  const auto impedance = [&](const MatrixXcd& s) -> MatrixXcd {
    return 2 * network.references[0] * cayley(-across(s));
  };
  const MatrixXcd lowest = impedance(first);
  if (!lowest.allFinite() || most > most_drawn * singular_values(identity + across(first))(0) ||
      most > most_drawn)
    return std::nullopt;
  const auto [reactances, mixes] = symmetric_eigenpairs(lowest.imag() + lowest.imag().transpose());
  if (reactances(ports / 2 - 1) <= 0 || reactances(0) > 0.5 * reactances(ports / 2 - 1))
    return std::nullopt;
  const VectorXcd mix = mixes.col(0);
  VectorXcd z(network.values.size());
  for (Index k = 0; const MatrixXcd& s : network.values) z(k++) = mix.dot(impedance(s) * mix);
  return Windings{ends, {network.frequencies, z}};
}

}  // namespace stray::fitting
