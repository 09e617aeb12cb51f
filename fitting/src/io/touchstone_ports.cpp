#include "io/touchstone_ports.h"

#include <fmt/core.h>

#include <cmath>

#include "core/algebra.h"
#include "stray/text.h"

namespace stray::fitting {
namespace {

/// One row of the orthogonal matrix that gives the modes' waves from the ports'.
RowVectorXd mode_of(const TouchstoneScan& scan, const Network& network, const std::string& word) {
  const auto port = [&](std::string_view text) {
    const double number = to_number(text).value_or(0);
    if (number < 1 || number > scan.ports || number != std::floor(number) ||
        std::string_view("sdc").find(word[0]) == std::string_view::npos) {
      scan.fail(scan.mixed_mode_line,
                quote(word) + " is not a mode of these ports. Write S1, D1,2 or C1,2.");
    }
    return static_cast<Index>(number) - 1;
  };
  RowVectorXd row = RowVectorXd::Zero(scan.ports);
  const std::string_view ports = std::string_view(word).substr(1);
  if (word[0] == 's') {
    row(port(ports)) = 1;
    return row;
  }
  const size_t comma = ports.find(',');
  const Index first = port(ports.substr(0, comma));
  const Index second = port(comma == std::string_view::npos ? "" : ports.substr(comma + 1));
  if (network.references[first] != network.references[second])
    scan.fail(scan.mixed_mode_line, "the ports of " + quote(word) + " need the same reference.");
  row(first) += std::sqrt(0.5);
  row(second) += (word[0] == 'd' ? -1 : 1) * std::sqrt(0.5);
  return row;
}

VectorXcd impedances_of(const TouchstoneScan& scan, const TouchstoneScan::PortImpedances& comment) {
  const Index ports = scan.ports, count = std::ssize(comment.numbers);
  if (count != 2 * ports && count != 2 * ports * ports) {
    scan.fail(comment.line, fmt::format("\"Port Impedance\" has {} numbers, not two for each port. "
                                        "Export the data renormalised to 50 Ω.",
                                        count));
  }
  const Index spacing = count == 2 * ports ? 2 : 2 * (ports + 1);
  VectorXcd impedances(ports);
  for (Index k = 0; k < ports; ++k)
    impedances(k) = {comment.numbers[k * spacing], comment.numbers[k * spacing + 1]};
  return impedances;
}

/// The file's waves are a = scale (V + Z I) and b = scale (V − Z′ I).
MatrixXcd renormalised(const MatrixXcd& s, const VectorXcd& z, TouchstoneScan::Waves waves,
                       const std::vector<double>& references) {
  using enum TouchstoneScan::Waves;
  MatrixXcd incident(s.rows(), s.cols()), reflected(s.rows(), s.cols());
  for (Index k = 0; k < s.rows(); ++k) {
    const Complex scale = waves == travelling ? 1.0 / std::sqrt(z(k))
                          : waves == power    ? 1 / std::sqrt(z(k).real())
                                              : std::sqrt(z(k).real()) / std::abs(z(k));
    const Eigen::RowVectorXcd a = Eigen::RowVectorXcd::Unit(s.cols(), k) / scale;
    const Eigen::RowVectorXcd current =
        (a - s.row(k) / scale) / (z(k) + (waves == power ? std::conj(z(k)) : z(k)));
    const double r = references[k];
    incident.row(k) = (a + (r - z(k)) * current) / std::sqrt(r);
    reflected.row(k) = (a - (r + z(k)) * current) / std::sqrt(r);
  }
  return lu_solve_complex(incident.transpose(), reflected.transpose()).transpose();
}

}  // namespace

void to_single_ended(const TouchstoneScan& scan, Network& network) {
  if (std::ssize(scan.mixed_mode) != scan.ports)
    scan.fail(scan.mixed_mode_line, "[Mixed-Mode Order] needs as many modes as there are ports.");
  if (network.parameter == Parameter::h || network.parameter == Parameter::g)
    scan.fail(scan.mixed_mode_line, "mixed-mode data must be S, Y or Z.");
  MatrixXd modes(scan.ports, scan.ports);
  for (int k = 0; k < scan.ports; ++k) modes.row(k) = mode_of(scan, network, scan.mixed_mode[k]);
  if (!MatrixXd(modes * modes.transpose()).isIdentity(1e-9))
    scan.fail(scan.mixed_mode_line, "each port must be in one S, or in one D and its C.");
  // A differential voltage is the whole difference, and a common current the whole sum.
  for (int k = 0; k < scan.ports && network.parameter != Parameter::s; ++k) {
    const char kind = scan.mixed_mode[k][0];
    if (kind == 's') continue;
    modes.row(k) *= std::sqrt((kind == 'd') == (network.parameter == Parameter::y) ? 2 : 0.5);
  }
  const MatrixXcd change = modes;
  for (MatrixXcd& value : network.values) value = change.transpose() * MatrixXcd(value * change);
}

bool renormalise_port_impedances(const TouchstoneScan& scan, Network& network) {
  if (scan.port_impedances.size() != network.values.size()) {
    scan.fail(scan.port_impedances.back().line,
              "\"Port Impedance\" is given for some frequencies only. Export the data again.");
  }
  const VectorXcd references = VectorXd::Map(network.references.data(), scan.ports);
  bool changed = false;
  for (size_t k = 0; k < network.values.size(); ++k) {
    const VectorXcd z = impedances_of(scan, scan.port_impedances[k]);
    if (z == references) continue;
    changed = true;
    network.values[k] = renormalised(network.values[k], z, scan.waves, network.references);
    if (!network.values[k].allFinite()) {
      scan.fail(scan.port_impedances[k].line,
                "these port impedances carry no wave. Export the data renormalised to 50 Ω.");
    }
  }
  return changed;
}

}  // namespace stray::fitting
