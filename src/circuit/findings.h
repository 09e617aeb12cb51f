#pragma once

#include <Eigen/Core>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "circuit/port_view.h"

// What a design review looks at first. R and L are those at `lumped_at`.
namespace stray {

struct InductiveCoupling {
  int first, second;  ///< ports
  double mutual, factor;
};

/// Current goes out through one port and comes back through another, against its field.
struct PortLoop {
  int out, back;
  double sense;  ///< the current in `back` for 1 A in `out`: +1 or −1
  double resistance, inductance, r_dc, l_dc, l_pec;
};

struct CapacitiveCoupling {
  int first, second;  ///< conductors
  double capacitance;
};

struct EmcBand {
  const char* name;
  double from, to;
};

inline constexpr std::array emc_bands{EmcBand{"conducted", 150e3, 30e6},
                                      EmcBand{"radiated", 30e6, 1e9}};

/// Each pair of conducting ports, the strongest first.
std::vector<InductiveCoupling> inductive_couplings(const PortView& view);

PortLoop loop_of(const PortView& view, int out, int back);

/// Where a terminal is, if the model or the engine tells.
std::optional<Point> terminal_place(const Problem& problem, const Solution& solution, int terminal);

/// Whether a port's current passes from one conductor to another, through `connect` or a bridge.
bool crosses_conductors(const Solution& solution, const Port& port);

/// The pairs of ports on separate conductors that are the two sides of one loop, the most tightly
/// coupled first. Ports that are loops of their own make no such pair.
std::vector<PortLoop> port_loops(const Problem& problem, const Solution& solution,
                                 const Wiring& wiring, const PortView& view);

/// Each pair of conductors, the strongest first.
std::vector<CapacitiveCoupling> capacitive_couplings(const Eigen::MatrixXd& c_maxwell);

/// The name of the band, or an empty string.
std::string emc_band_of(double frequency);

}  // namespace stray
