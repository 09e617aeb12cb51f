#include "solvers/integral/layers/panel_charges.h"

#include "model/constants.h"

namespace stray::integral {

PanelCharges::PanelCharges(const Layup& layup, const SheetCircuit& circuit, double accuracy)
    : layup_(layup), tolerance_(accuracy / 1000) {
  const size_t first_filament = circuit.panels.size() - circuit.filaments.size();
  std::vector<Eigen::Triplet<double>> entries;
  int sites = 0;
  const auto add_site = [&](const Feed& feed) {
    for (const auto& [node, share] : feed) entries.emplace_back(node, sites, share);
    ++sites;
  };
  for (int k = 0; k < circuit.panels.size(); ++k) {
    if (circuit.panel_feeds[k].empty()) continue;
    panels_.push_back(k), shapes_.push_back(circuit.panels[k]);
    if (k >= first_filament) filaments_.push_back(circuit.filaments[k - first_filament]);
    add_site(circuit.panel_feeds[k]);
  }
  for (const Feed& terminal : circuit.terminals) add_site(terminal);
  feeds_.resize(circuit.divergence.rows(), sites);
  feeds_.setFromTriplets(entries.begin(), entries.end());
  const Medium dielectrics = medium(0);
  cutoff_ = PanelCouplings::best_cutoff(shapes_, dielectrics);
  couplings_.emplace(shapes_, filaments_, dielectrics, cutoff_);
  preconditioner_.u = couplings_->inverse_factor();
  preconditioner_.transposed = preconditioner_.u.transpose();
}

Material PanelCharges::lossiest() const {
  Material worst;
  for (const DielectricSlab& slab : layup_.dielectrics) {
    if (slab.material.loss_tangent > worst.loss_tangent) worst = slab.material;
  }
  return worst;
}

Medium PanelCharges::medium(double rise) const {
  const std::vector<double> interfaces = interfaces_of(layup_);
  std::vector<double> permittivities{1};
  for (size_t k = 0; k < interfaces.size(); ++k) {
    const Material material = layup_.material_at(
        k + 1 < interfaces.size() ? (interfaces[k] + interfaces[k + 1]) / 2 : HUGE_VAL);
    permittivities.push_back(
        material.permittivity *
        (rise == 0 ? 1 : 1 + rise * material.loss_tangent / lossiest().loss_tangent));
  }
  return Medium(interfaces, permittivities);
}

/// The charges are trial functions with exactly known potentials, so no tolerance need be finer
/// than the result's.
Electrostatics::Response PanelCharges::respond(const Block& potentials,
                                               double energy_tolerance) const {
  constexpr Eigen::Index most_at_once = 2L * case_count;
  const auto count = std::ssize(panels_);
  Response response{zeros(potentials.rows(), potentials.cols()), {}, potentials};
  response.potentials.bottomRows(potentials.rows() - count).setZero();
  for (Eigen::Index first = 0; first < potentials.cols(); first += most_at_once) {
    const Eigen::Index columns = std::min(most_at_once, potentials.cols() - first);
    Block residual = potentials.block(0, first, count, columns);
    response.charges.block(0, first, count, columns) =
        4 * pi * eps0 *
        descend([&](const Block& x) { return couplings_->times(x); }, preconditioner_, residual,
                std::max(energy_tolerance, tolerance_ / 10));
    response.potentials.block(0, first, count, columns) -= residual;
  }
  const Matrix first_order = potentials.transpose() * response.charges,
               own = response.potentials.transpose() * response.charges;
  response.energies = first_order + first_order.transpose() - (own + own.transpose()) / 2;
  return response;
}

/// Energy is stationary in the field, so its change with a permittivity is the share within it.
Matrix PanelCharges::lossy_energies(const Block& charges) const {
  constexpr double rise = 0.05;
  const Block q = charges.topRows(std::ssize(panels_));
  Block change = couplings_->times(q);
  change -= PanelCouplings(shapes_, filaments_, medium(rise), cutoff_).times(q);
  const Matrix energies = q.transpose() * change / (4 * pi * eps0 * rise / (1 + rise));
  return (energies + energies.transpose()) / 2;
}

}  // namespace stray::integral
