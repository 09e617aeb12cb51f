#include "stray/fitting/network.h"

#include <fmt/core.h>

#include <Eigen/LU>
#include <cmath>

#include "core/algebra.h"
#include "stray/error.h"
#include "stray/units.h"

namespace stray::fitting {
namespace {

/// Each parameter is a matrix that gives outputs from inputs. At one port, both are combinations
/// of the voltage and the current: (input, output) = this × (v, i).
Eigen::Matrix2d port_variables(Parameter parameter, Index port, double reference) {
  Eigen::Matrix2d variables;
  const bool current_driven = parameter == Parameter::z ||
                              (parameter == Parameter::h && port == 0) ||
                              (parameter == Parameter::g && port == 1);
  if (parameter == Parameter::s) {
    variables << 1, reference, 1, -reference;
    variables /= 2 * std::sqrt(reference);
  } else if (current_driven) {
    variables << 0, 1, 1, 0;
  } else {
    variables << 1, 0, 0, 1;
  }
  return variables;
}

void check_ports(Parameter parameter, const std::vector<double>& references, Index ports) {
  if ((parameter == Parameter::h || parameter == Parameter::g) && ports != 2) {
    throw InputError(fmt::format("H and G parameters are for two ports, not {}.", ports));
  }
  if (parameter != Parameter::s) return;
  bool good = std::ssize(references) == ports;
  for (const double reference : references) good &= reference > 0 && std::isfinite(reference);
  if (!good) throw InputError("S parameters need a reference above 0 Ω for each port.");
}

}  // namespace

Network convert(const Network& network, Parameter parameter,
                const std::vector<double>& references) {
  Network result = network;
  result.parameter = parameter;
  if (!references.empty()) result.references = references;
  if (network.values.empty()) return result;
  const Index ports = network.values.front().rows();
  check_ports(network.parameter, network.references, ports);
  check_ports(parameter, result.references, ports);
  if (parameter == network.parameter &&
      (parameter != Parameter::s || result.references == network.references)) {
    return result;
  }

  // For each port: new input = a input + b output, and new output = c input + d output.
  VectorXd a(ports), b(ports), c(ports), d(ports);
  for (Index k = 0; k < ports; ++k) {
    const auto variables = [k](const Network& of) {
      return port_variables(of.parameter, k, of.parameter == Parameter::s ? of.references[k] : 1);
    };
    const Eigen::Matrix2d change = variables(result) * variables(network).inverse();
    a(k) = change(0, 0), b(k) = change(0, 1), c(k) = change(1, 0), d(k) = change(1, 1);
  }
  for (size_t k = 0; k < result.values.size(); ++k) {
    MatrixXcd& value = result.values[k];
    MatrixXcd inputs = b.asDiagonal() * value, outputs = d.asDiagonal() * value;
    const VectorXd terms = inputs.cwiseAbs().rowwise().sum() + a.cwiseAbs();
    inputs.diagonal() += a;
    outputs.diagonal() += c;
    const MatrixXcd inverted = lu_solve_complex(inputs, MatrixXcd::Identity(ports, ports));
    // Skeel's condition number: near 1/ε, the result is made of rounding errors.
    const double condition = (inverted.cwiseAbs() * terms).maxCoeff();
    if (!inverted.allFinite() || condition > 1e14) {
      throw InputError(fmt::format(
          "at {} the network has no {} parameters: they are infinite, as Z is for an open circuit "
          "or a series part, and Y for a short circuit or a shunt part. Use another parameter.",
          engineering(network.frequencies[k], "Hz"), "SYZHG"[static_cast<int>(parameter)]));
    }
    value = outputs * inverted;
  }
  return result;
}

}  // namespace stray::fitting
