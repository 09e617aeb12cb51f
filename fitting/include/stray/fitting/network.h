#pragma once

#include <Eigen/Core>
#include <vector>

namespace stray::fitting {

enum class Parameter { s, y, z, h, g };

/// The most ports that a file may have.
inline constexpr int most_ports = 1024;

/// A multiport at a list of frequencies, in SI units and never normalised.
struct Network {
  Parameter parameter = Parameter::s;
  std::vector<double> frequencies;       ///< Hz, ascending
  std::vector<Eigen::MatrixXcd> values;  ///< ports × ports, one for each frequency
  std::vector<double> references;        ///< ohms, one for each port
};

/// The same network as `parameter`. Empty `references` keeps the network's own.
Network convert(const Network& network, Parameter parameter,
                const std::vector<double>& references = {});

}  // namespace stray::fitting
