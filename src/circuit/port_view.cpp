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
MatrixXcd scattering(const Wiring& wiring, const MatrixXcd& z, double frequency) {
  const auto& all = wiring.loaded.routes;
  const auto ports = wiring.routes.cols();
  const MatrixXcd loops = complex(frequency > 0 ? all : all.leftCols(wiring.loaded.conducting));
  const MatrixXcd identity = MatrixXcd::Identity(ports, ports);
  if (loops.cols() == 0) return identity;
  const MatrixXcd inside = loops.topRows(z.rows()), loads = loops.bottomRows(ports);
  const MatrixXcd total =
      between(inside, z, inside) + reference_resistance * between(loads, identity, loads);
  return identity - 2 * reference_resistance * loads * solve_scaled(total, loads.transpose());
}

/// A quantity of the conducting branches at the ports, as `divider` shares the currents among
/// parallel paths.
MatrixXcd conducting_view(const Wiring& wiring, const MatrixXcd& quantity,
                          const MatrixXcd& divider) {
  const auto ports = wiring.routes.cols();
  MatrixXcd seen = MatrixXcd::Constant(ports, ports, {no_value, no_value});
  if (divider.rows() == 0) return seen;
  const MatrixXcd shared = lumped_currents(wiring, divider),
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
  const MatrixXcd r_dc = complex(solution.r_dc), l_dc = complex(solution.l_dc);
  const MatrixXcd l_pec = complex(solution.l_pec);
  const MatrixXcd& dc_divider = solution.r_dc.isZero(0) ? l_dc : r_dc;
  view.r_dc = conducting_view(wiring, r_dc, dc_divider).real();
  view.l_dc = conducting_view(wiring, l_dc, dc_divider).real();
  view.l_pec = conducting_view(wiring, l_pec, l_pec).real();
  if (lumped_at == 0) {
    view.r_lumped = view.r_dc;
    view.l_lumped = view.l_dc;
    return;
  }
  const MatrixXcd z =
      complex(solution.r_lumped) + Complex(0, angular(lumped_at)) * complex(solution.l_lumped);
  const MatrixXcd lumped = conducting_view(wiring, z, z);
  view.r_lumped = lumped.real();
  view.l_lumped = lumped.imag() / angular(lumped_at);
}

/// Toward 0 Hz, capacitance alone shares the current among the capacitive loops.
MatrixXcd static_currents(const Wiring& wiring, const MatrixXcd& elastance) {
  const auto& loops = wiring.open.routes;
  return with_loop_currents(complex(wiring.routes),
                            complex(loops.rightCols(loops.cols() - wiring.open.conducting)),
                            elastance);
}

MatrixXcd impedance_at_dc(const Wiring& wiring, const MatrixXcd& z, const MatrixXcd& elastance) {
  const MatrixXcd currents =
      with_loop_currents(static_currents(wiring, elastance),
                         complex(wiring.open.routes.leftCols(wiring.open.conducting)), z);
  MatrixXcd seen = between(currents, z, currents);
  for (int i = 0; i < seen.rows(); ++i) {
    for (int j = 0; j < seen.cols(); ++j) {
      seen(i, j).imag(wiring.conducting[i] || wiring.conducting[j] ? 0 : no_value);
    }
  }
  return seen;
}

}  // namespace

PortView view_from_ports(const Solution& solution, const Wiring& wiring, double lumped_at) {
  PortView view;
  add_conducting(view, solution, wiring, lumped_at);
  const auto branches = wiring.routes.rows();
  const bool has_elastance = solution.elastance.size() > 0;
  const MatrixXd none = MatrixXd::Zero(branches, branches);
  const MatrixXcd elastance = complex(has_elastance ? solution.elastance : none);
  const MatrixXd lumped = has_elastance ? elastance_at(solution, lumped_at) : none;
  const MatrixXcd charging = static_currents(wiring, complex(lumped));
  view.elastance = between(charging, complex(lumped), charging).real();
  view.c_lumped = maxwell_for(solution, lumped);

  view.impedance.frequencies = solution.requested.frequencies;
  for (size_t k = 0; k < solution.requested.z.size(); ++k) {
    const MatrixXcd& z = solution.requested.z[k];
    const double frequency = solution.requested.frequencies[k];
    view.impedance.z.push_back(frequency > 0 ? port_impedance(wiring, z)
                                             : impedance_at_dc(wiring, z, elastance));
    view.scattering.push_back(scattering(wiring, z, frequency));
  }
  return view;
}

MatrixXcd port_impedance(const Wiring& wiring, const MatrixXcd& branch_impedance) {
  const MatrixXcd currents = branch_currents(wiring, branch_impedance);
  return between(currents, branch_impedance, currents);
}

MatrixXd inductance_at(const PortView& view, size_t k) {
  const double frequency = view.impedance.frequencies[k];
  return frequency > 0 ? MatrixXd(view.impedance.z[k].imag() / angular(frequency)) : view.l_dc;
}

}  // namespace stray
