#include <bit>
#include <cmath>

#include "parts/low_band.h"

namespace stray::fitting {
namespace {

/// The current into a set of ports, as a polynomial in s without a constant term, times the ports'
/// voltages: membersᵀ (I − S) = Σ sᵈ c_dᵀ (I + S). Then c₁ is the set's row of Maxwell's matrix.
struct ChargeFit {
  ChargeFit(const LowBand& band, const VectorXd& members, int degree) {
    const Index ports = band.ports(), rows = ports * std::ssize(band.samples);
    coefficients = VectorXd::Zero(ports * degree);
    // The noise in S enters on both sides, so the second pass weighs by the first one's result.
    for (int pass = 0; pass < 2; ++pass) {
      MatrixXcd functions(rows, ports * degree), currents(rows, 1);
      for (Index row = 0; const auto& [omega, s, uncertainty] : band.samples) {
        const MatrixXcd voltages = MatrixXcd::Identity(ports, ports) + s;
        VectorXcd gain = members;
        for (int d = 0; d < degree; ++d) {
          const auto power = std::pow(Complex(0, omega), d + 1);
          functions.block(row, d * ports, ports, ports) = power * voltages;
          gain += power * coefficients.segment(d * ports, ports);
        }
        const double scatter = uncertainty * gain.norm();
        functions.middleRows(row, ports) /= scatter;
        currents.middleRows(row, ports) = (2 * members - voltages * members) / scatter;
        row += ports;
      }
      const MatrixXd a = stacked(functions), b = stacked(currents);
      coefficients = least_squares(a, b);
      const Index degrees_of_freedom = rows - a.cols() / 2;
      misfit = (a * coefficients - b).norm() / std::sqrt(static_cast<double>(degrees_of_freedom));
      factor = triangular_factor(a);
    }
  }

  /// Whether the sum of c₁ over `ports`, which may hold signs, is negative by three standard
  /// deviations, where the samples scatter by so many of their uncertainties.
  bool is_negative(const VectorXd& ports, double scatter = 1) const {
    VectorXd sum = VectorXd::Zero(coefficients.size());
    sum.head(ports.size()) = ports;
    return sum.dot(coefficients) < -3 * scatter * solve_upper_transposed(factor, sum).norm();
  }

  VectorXd coefficients;
  MatrixXd factor;  ///< R of the functions' QR, which gives the coefficients' covariance
  double misfit = 0;
};

/// Over a narrow band, a coil looks like a negative capacitor, so the signs must be those of a
/// Maxwell matrix too.
bool floats(const LowBand& band, const VectorXd& members) {
  // If the voltage is below the uncertainty, a short circuit looks like a huge capacitor.
  constexpr double visible = 10;
  const LowBand::Sample& first = band.samples[0];
  if ((members + first.s * members).norm() < visible * first.uncertainty) return false;
  for (int degree = 1; degree <= band.highest_degree(); ++degree) {
    const ChargeFit fit(band, members, degree);
    if (!(fit.misfit <= most_misfit)) continue;
    const VectorXd all = VectorXd::Ones(members.size());
    if (fit.is_negative(members) || fit.is_negative(members - all)) return false;
    // A filter's coil may show only in a faint transmission, far below the stated uncertainty.
    constexpr double least_scatter = 0.03;
    const double scatter = std::clamp(fit.misfit, least_scatter, 1.0);
    for (Index port = 0; port < members.size() && members.sum() == 1; ++port) {
      if (members(port) == 0 && fit.is_negative(-VectorXd::Unit(members.size(), port), scatter))
        return false;
    }
    return !fit.is_negative(all + 0.1 * members);
  }
  return false;
}

}  // namespace

DcGroups dc_groups(const LowBand& band) {
  const auto ports = static_cast<int>(band.ports());
  DcGroups groups(ports, to_reference);
  unsigned taken = 0;
  for (int size = 1; size <= ports; ++size) {
    for (unsigned set = 1; set < 1U << ports; ++set) {
      if (std::popcount(set) != size || (set & taken) != 0) continue;
      VectorXd members(ports);
      for (int port = 0; port < ports; ++port) members(port) = (set >> port) & 1U;
      if (!floats(band, members)) continue;
      taken |= set;
      for (int port = 0; port < ports; ++port) {
        if (members(port) > 0) groups[port] = std::countr_zero(set);
      }
    }
  }
  return groups;
}

}  // namespace stray::fitting
