#include "helpers/network_analyser.h"

#include <fmt/core.h>

#include <Eigen/Eigenvalues>

#include "helpers/ngspice.h"

namespace stray::testing {
namespace {

std::vector<Eigen::MatrixXcd> sweep(const PartUnderTest& part,
                                    const std::vector<std::string>& analyses) {
  const int ports = static_cast<int>(part.references.size());
  std::vector<Eigen::MatrixXcd> s;
  for (int driven = 0; driven < ports; ++driven) {
    std::string circuit = part.library, pins;
    std::vector<std::string> saved;
    for (int k = 0; k < ports; ++k) {
      circuit += fmt::format("V{0} s{0} 0 AC {1}\nR{0} s{0} p{0} {2}\n", k, k == driven ? 2 : 0,
                             part.references[k]);
      pins += fmt::format(" p{}", k);
      saved.push_back(fmt::format("v(p{})", k));
    }
    circuit += fmt::format("X1{} 0 {}\n", pins, part.name);
    size_t sample = 0;
    for (const Vectors& volts : ngspice(circuit, analyses, saved)) {
      for (size_t f = 0; f < volts.at(saved[0]).size(); ++f, ++sample) {
        if (driven == 0) s.emplace_back(ports, ports);
        for (int k = 0; k < ports; ++k) {
          s[sample](k, driven) = std::sqrt(part.references[driven] / part.references[k]) *
                                 (volts.at(saved[k])[f] - (k == driven ? 1.0 : 0.0));
        }
      }
    }
  }
  return s;
}

}  // namespace

std::vector<Eigen::MatrixXcd> measured_scattering(const PartUnderTest& part,
                                                  const std::vector<double>& frequencies) {
  std::vector<std::string> analyses;
  for (const double f : frequencies)
    analyses.push_back(fmt::format("ac lin 1 {0:.16e} {0:.16e}", f));
  return sweep(part, analyses);
}

double measured_gain(const PartUnderTest& part, double top_frequency) {
  double power = 0;
  for (const Eigen::MatrixXcd& s : sweep(
           part, {fmt::format("ac dec 40 1e-3 {:e}", 1e3 * top_frequency),
                  fmt::format("ac lin 1500 {:e} {:e}", 2e-3 * top_frequency, 3 * top_frequency)})) {
    const Eigen::MatrixXcd square = s.adjoint().lazyProduct(s);
    power = std::max(power, square.selfadjointView<Eigen::Lower>().eigenvalues().maxCoeff());
  }
  return std::sqrt(power);
}

}  // namespace stray::testing
