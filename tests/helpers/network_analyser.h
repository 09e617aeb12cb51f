#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

// S parameters of a subcircuit as ngspice measures them, from each pin to the last one.
namespace stray::testing {

struct PartUnderTest {
  std::string library, name;
  std::vector<double> references;  ///< in ohms, one for each port
};

std::vector<Eigen::MatrixXcd> measured_scattering(const PartUnderTest& part,
                                                  const std::vector<double>& frequencies);

/// The largest singular value of S, from 1 mHz to far above `top_frequency`, and densely near the
/// band. Above 1, the part gives out more power than it takes.
double measured_gain(const PartUnderTest& part, double top_frequency);

}  // namespace stray::testing
