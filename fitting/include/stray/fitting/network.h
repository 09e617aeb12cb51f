#pragma once

#include <Eigen/Core>
#include <string_view>
#include <vector>

namespace stray::fitting {

enum class Parameter { s, y, z, h, g };

/// The letter of each Parameter, in its order.
inline constexpr std::string_view parameter_letters = "syzhg";

/// The most that a file may hold.
inline constexpr int most_ports = 1024;
inline constexpr size_t most_frequencies = 1'000'000, most_network_bytes = 1'000'000'000;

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

/// The largest singular value. Above one, the network gives out more power than goes in.
double gain_of(const Eigen::MatrixXcd& scattering);

}  // namespace stray::fitting
