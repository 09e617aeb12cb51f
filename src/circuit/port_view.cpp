#include "circuit/port_view.h"

#include <limits>

#include "circuit/lumped_capacitance.h"

namespace stray {
namespace {

using Complex = std::complex<double>;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

MatrixXcd complex(const MatrixXd& matrix) {
  return matrix.cast<Complex>();
}

/// S = 1 − 2 R Y, with Y the admittance of the ports in series with R. It needs no port impedance,
/// which is singular for ports that close a loop, and infinite for a capacitive port at 0 Hz.
MatrixXcd loaded_scattering(const Wiring& wiring, const MatrixXcd& z, double frequency) {
  const auto& all = wiring.loaded.routes;
  const auto ports = wiring.routes.cols();
  const MatrixXcd loops = complex(frequency > 0 ? all : all.leftCols(wiring.loaded.at_dc));
  const MatrixXcd identity = MatrixXcd::Identity(ports, ports);
  if (loops.cols() == 0) return identity;
  const MatrixXcd inside = loops.topRows(z.rows()), loads = loops.bottomRows(ports);
  const MatrixXcd total =
      between(inside, z, inside) + reference_resistance * between(loads, identity, loads);
  return identity - 2 * reference_resistance * loads * solve_scaled(total, loads.transpose());
}

/// S = (Z − R)(Z + R)⁻¹, where a port that blocks DC reflects all of it.
MatrixXcd scattering_of(const Wiring& wiring, const MatrixXcd& z, double frequency) {
  std::vector<int> passing;
  for (int k = 0; k < z.rows(); ++k) {
    if (frequency > 0 || wiring.passes_dc[k]) passing.push_back(k);
  }
  const MatrixXcd loads =
      reference_resistance * MatrixXcd::Identity(std::ssize(passing), std::ssize(passing));
  MatrixXcd s = MatrixXcd::Identity(z.rows(), z.rows());
  s(passing, passing) -= 2 * solve_scaled(z(passing, passing) + loads, loads);
  return s;
}

/// A quantity of the edges at the ports, as `divider` shares the currents among
/// parallel paths.
MatrixXcd conducting_view(const Wiring& wiring, const MatrixXcd& quantity,
                          const MatrixXcd& divider) {
  const auto ports = wiring.routes.cols();
  MatrixXcd seen = MatrixXcd::Constant(ports, ports, {no_value, no_value});
  const MatrixXcd shared = edge_currents(wiring, divider, Closed::conducting),
                  values = between(shared, quantity, shared);
  for (int i = 0; i < ports; ++i) {
    for (int j = 0; j < ports; ++j) {
      if (wiring.conducting[i] && wiring.conducting[j]) seen(i, j) = values(i, j);
    }
  }
  return seen;
}

void add_conducting(PortView& view, const Solution& solution, const Wiring& wiring,
                    double lumped_at) {
  const auto with_inductances = [&](const MatrixXd& l, double frequency) {
    return on_edges(wiring, complex(l),
                    [&](const PartImpedance& part) { return part.inductance_at(frequency); });
  };
  constexpr double highest_frequency = 1e13;
  const MatrixXcd r_dc = on_edges(wiring, complex(solution.r_dc),
                                  [](const PartImpedance&part) { return part.shorted_at(0); }),
                  l_dc = with_inductances(solution.l_dc, 0),
                  l_pec = with_inductances(solution.l_pec, highest_frequency);
  const MatrixXcd& dc_divider = r_dc.isZero(0) ? l_dc : r_dc;
  view.r_dc = conducting_view(wiring, r_dc, dc_divider).real();
  view.l_dc = conducting_view(wiring, l_dc, dc_divider).real();
  view.l_pec = conducting_view(wiring, l_pec, l_pec).real();
  if (lumped_at == 0) {
    view.r_lumped = view.r_dc;
    view.l_lumped = view.l_dc;
    return;
  }
  const MatrixXcd z =
      lumped_edges(wiring, complex(solution.r_lumped) +
                               Complex(0, angular(lumped_at)) * complex(solution.l_lumped));
  const MatrixXcd lumped = conducting_view(wiring, z, z);
  view.r_lumped = lumped.real();
  view.l_lumped = lumped.imag() / angular(lumped_at);
}

MatrixXcd elastance_on_edges(const Wiring& wiring, const MatrixXd& elastance) {
  return on_edges(wiring, complex(elastance),
                  [](const PartImpedance& part) { return part.elastance; });
}

/// Toward 0 Hz, capacitance alone shares the current among the loops that block it.
MatrixXcd impedance_at_dc(const Wiring& wiring, const MatrixXcd& z, const MatrixXcd& elastance) {
  const MatrixXcd currents = with_loop_currents(
      wiring, edge_currents(wiring, elastance, Closed::blocked), z, Closed::at_dc);
  MatrixXcd seen = between(currents, z, currents);
  for (int i = 0; i < seen.rows(); ++i) {
    for (int j = 0; j < seen.cols(); ++j) {
      seen(i, j).imag(wiring.passes_dc[i] || wiring.passes_dc[j] ? 0 : no_value);
    }
  }
  return seen;
}

}  // namespace

PortView view_from_ports(const Solution& solution, const Wiring& wiring, double lumped_at) {
  PortView view;
  add_conducting(view, solution, wiring, lumped_at);
  const auto branches = wiring.branch_count();
  const bool has_elastance = solution.elastance.size() > 0;
  const MatrixXd none = MatrixXd::Zero(branches, branches);
  const MatrixXcd elastance = elastance_on_edges(wiring, has_elastance ? solution.elastance : none);
  const MatrixXd lumped = has_elastance ? elastance_at(solution, lumped_at) : none;
  const MatrixXcd on_all = elastance_on_edges(wiring, lumped),
                  charging = edge_currents(wiring, on_all, Closed::blocked);
  view.elastance = between(charging, on_all, charging).real();
  view.c_lumped = maxwell_for(solution, lumped);

  view.impedance.frequencies = solution.requested.frequencies;
  for (size_t k = 0; k < solution.requested.z.size(); ++k) {
    const MatrixXcd& z = solution.requested.z[k];
    const double frequency = solution.requested.frequencies[k];
    const MatrixXcd edges = edges_at(wiring, z, frequency);
    view.impedance.z.push_back(frequency > 0 ? seen_at_ports(wiring, edges)
                                             : impedance_at_dc(wiring, edges, elastance));
    view.scattering.push_back(wiring.own.empty()
                                  ? loaded_scattering(wiring, edges, frequency)
                                  : scattering_of(wiring, view.impedance.z.back(), frequency));
  }
  return view;
}

MatrixXcd port_impedance(const Wiring& wiring, const MatrixXcd& branch_impedance,
                         double frequency) {
  return seen_at_ports(wiring, edges_at(wiring, branch_impedance, frequency));
}

MatrixXd inductance_at(const PortView& view, size_t k) {
  const double frequency = view.impedance.frequencies[k];
  return frequency > 0 ? MatrixXd(view.impedance.z[k].imag() / angular(frequency)) : view.l_dc;
}

}  // namespace stray
