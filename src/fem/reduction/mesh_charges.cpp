#include "fem/reduction/mesh_charges.h"

#include <algorithm>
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

MeshCharges::MeshCharges(const MeshedProblem& d, const StaticSolver& solver, const Block& branches,
                         double top_frequency, double tolerance, PortFields& fields)
    : DarwinCircuit(branches.cols()),
      d_(&d),
      statics_(d),
      // Rounded, so that a conducting branch has no 1/s term at all.
      net_charges_(statics_.totals(branches).array().round()),
      modes_(add_ports_and_modes(
          d, statics_, solver,
          branches - statics_.charges(statics_.unit_charge_potentials()) * net_charges_,
          top_frequency, tolerance, fields)),
      elastance_(d, statics_, modes_.potentials) {}

ComplexMatrix MeshCharges::elastances(double frequency) const {
  const Eigen::Index modes = modes_.potentials.cols();
  Matrix charges = Matrix::Zero(net_charges_.rows() + modes, net_charges_.cols() + modes);
  charges.topLeftCorner(net_charges_.rows(), net_charges_.cols()) = net_charges_;
  charges.bottomRightCorner(modes, modes) = -Matrix::Identity(modes, modes);
  return charges.transpose() * elastance_.at(frequency) * charges;
}

double MeshCharges::lowest_resonance(const Matrix& l_pec) const {
  const Eigen::Index charging = (net_charges_.cwiseAbs().colwise().sum().array() > 0).count();
  const Eigen::Index first = net_charges_.cols() - charging;
  const double slowest = largest_ratio(l_pec.block(first, first, charging, charging),
                                       branch_elastance().bottomRightCorner(charging, charging));
  const double shorted = 1 / (2 * pi * std::sqrt(slowest));
  return modes_.resonances.empty() ? shorted : std::min(modes_.resonances.front(), shorted);
}

Vector MeshCharges::conductor_energies(int mode) const {
  const Block potential = modes_.potentials.col(mode);
  const Block charges = statics_.charges(potential);
  Vector energies = Vector::Zero(d_->metal.count());
  const Topology& topology = d_->topology;
  std::vector<char> counted(d_->scalars.size(), false);
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    if (!d_->metal.entities[topology.tet_entity(tet)]) continue;
    double& energy = energies[d_->metal.of_vertex[topology.mesh.tetrahedra[tet].vertices[0]]];
    for (const int i : d_->scalars.unknowns_of(tet)) {
      if (!std::exchange(counted[i], true)) energy += potential(i, 0) * charges(i, 0);
    }
  }
  return energies;
}

std::vector<Resonance> MeshCharges::resonances(const ImpedanceFunction& multiport) const {
  std::vector<LosslessMode> lossless;
  for (int k = 0; k < modes_.resonances.size(); ++k)
    lossless.push_back({modes_.resonances[k],
                        Vector::Unit(branches_ + modes_.potentials.cols(), branches_ + k),
                        conductor_energies(k)});
  const auto magnetic = [&](const Matrix& i, double frequency) {
    return (i.transpose() * multiport(frequency) * i)(0, 0);
  };
  return with_losses(lossless, magnetic, has_lossy_cores(d_->problem));
}

}  // namespace stray
