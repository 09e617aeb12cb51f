#include "fem/reduction/darwin.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "fem/domain/materials.h"
#include "linalg/kernels/dense.h"
#include "problem/constants.h"

namespace stray {
namespace {

ChargeModes add_ports_and_modes(const MeshedProblem& d, const Electrostatics& statics,
                                const StaticSolver& solver, const Block& neutral_ports,
                                double top_frequency, double tolerance, PortFields& fields) {
  fields = solver.solve(neutral_ports, StaticSolver::Ports::branches);
  return find_charge_modes(d, statics, solver, top_frequency, tolerance, fields);
}

}  // namespace

DarwinCircuit::DarwinCircuit(const MeshedProblem& d, const StaticSolver& solver,
                             const Block& branches, double top_frequency, double tolerance,
                             PortFields& fields)
    : d_(&d),
      statics_(d),
      // Rounded, so that a conducting branch has no 1/s term at all.
      net_charges_(statics_.totals(branches).array().round()),
      modes_(add_ports_and_modes(
          d, statics_, solver,
          branches - statics_.charges(statics_.unit_charge_potentials()) * net_charges_,
          top_frequency, tolerance, fields)),
      elastance_(d, statics_, modes_.potentials) {}

ComplexMatrix DarwinCircuit::elastances(double frequency) const {
  const Eigen::Index modes = modes_.potentials.cols();
  Matrix charges = Matrix::Zero(net_charges_.rows() + modes, net_charges_.cols() + modes);
  charges.topLeftCorner(net_charges_.rows(), net_charges_.cols()) = net_charges_;
  charges.bottomRightCorner(modes, modes) = -Matrix::Identity(modes, modes);
  return charges.transpose() * elastance_.at(frequency) * charges;
}

ComplexMatrix DarwinCircuit::with_capacitors(double frequency,
                                             const ComplexMatrix& multiport) const {
  return multiport + elastances(frequency) / laplace(frequency);
}

ComplexMatrix DarwinCircuit::currents(double frequency, const ComplexMatrix& multiport) const {
  const Eigen::Index branches = net_charges_.cols(), modes = modes_.potentials.cols();
  const ComplexMatrix z = with_capacitors(frequency, multiport);
  ComplexMatrix all = ComplexMatrix::Identity(branches + modes, branches);
  all.bottomRows(modes) =
      -solve_dense(z.bottomRightCorner(modes, modes), z.bottomLeftCorner(modes, branches));
  return all;
}

ComplexMatrix DarwinCircuit::impedance(double frequency, const ComplexMatrix& multiport) const {
  const Eigen::Index branches = net_charges_.cols();
  if (frequency == 0) return multiport.topLeftCorner(branches, branches);
  const ComplexMatrix z =
      with_capacitors(frequency, multiport).topRows(branches) * currents(frequency, multiport);
  return (z + z.transpose()) / 2;
}

Matrix DarwinCircuit::branch_elastance() const {
  const Eigen::Index conductors = net_charges_.rows();
  const Matrix at_dc = elastance_.at(0).topLeftCorner(conductors, conductors).real();
  return net_charges_.transpose() * at_dc * net_charges_;
}

double DarwinCircuit::lowest_resonance(const Matrix& l_pec) const {
  const Eigen::Index charging = (net_charges_.cwiseAbs().colwise().sum().array() > 0).count();
  const Eigen::Index first = net_charges_.cols() - charging;
  const double slowest = largest_ratio(l_pec.block(first, first, charging, charging),
                                       branch_elastance().bottomRightCorner(charging, charging));
  const double shorted = 1 / (2 * pi * std::sqrt(slowest));
  return modes_.resonances.empty() ? shorted : std::min(modes_.resonances.front(), shorted);
}

/// Half the sum of charge times potential, conductor by conductor.
std::vector<double> DarwinCircuit::energy_shares(int mode) const {
  const Block potential = modes_.potentials.col(mode);
  const Block charges = statics_.charges(potential);
  std::vector<double> shares(d_->metal.count(), 0.0);
  const Topology& topology = d_->topology;
  std::vector<char> counted(d_->scalars.size(), false);
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    if (!d_->metal.entities[topology.tet_entity(tet)]) continue;
    double& share = shares[d_->metal.of_vertex[topology.mesh.tetrahedra[tet].vertices[0]]];
    for (const int i : d_->scalars.unknowns_of(tet)) {
      if (!std::exchange(counted[i], true)) share += potential(i, 0) * charges(i, 0);
    }
  }
  double sum = 0;
  for (double& share : shares) sum += share = std::max(share, 0.0);
  for (double& share : shares) share /= sum;
  return shares;
}

std::vector<Resonance> DarwinCircuit::resonances(
    const std::function<ComplexMatrix(double)>& multiport) const {
  const bool has_cores = has_lossy_cores(d_->problem);
  std::vector<Resonance> found;
  for (int mode = 0; mode < modes_.resonances.size(); ++mode) {
    const Eigen::Index port = net_charges_.cols() + mode, charge = net_charges_.rows() + mode;
    double frequency = modes_.resonances[mode], quality = 0;
    for (int step = 0; step < (has_cores ? 12 : 3); ++step) {
      const Complex coil = multiport(frequency)(port, port),
                    p = elastance_.at(frequency)(charge, charge);
      if (has_cores && coil.real() > 2 * coil.imag()) {
        quality = 0;
        break;
      }
      const double loss = coil.real() / coil.imag() + p.imag() / p.real();
      quality = loss > 0 ? 1 / loss : std::numeric_limits<double>::infinity();
      frequency = std::sqrt(p.real() * frequency / (2 * pi * coil.imag()));
    }
    // A core may leave a mode no inductance, or damp it so that it cannot ring.
    if (has_cores && quality < 0.5) continue;
    found.push_back({frequency, quality, energy_shares(mode)});
  }
  std::ranges::sort(found, {}, &Resonance::frequency);
  return found;
}

}  // namespace stray
