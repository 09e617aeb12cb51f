#include "solvers/integral/layers/panel_charges.h"

#include "linalg/kernels/dense.h"
#include "model/constants.h"

namespace stray::integral {
namespace {

/// Where a layer lies on a dielectric, charge crowds on that face and not on the wall. A strip over
/// the edge of the cell holds it.
std::optional<Panel> strip_along(const Layup& layup, const Panel& side,
                                 const SheetCircuit::Wall& wall) {
  constexpr double depth_share = 0.08;
  const double thickness = side.v[2];
  const double below = layup.material_at(side.anchor - 0.6 * thickness).permittivity,
               above = layup.material_at(side.anchor + 0.6 * thickness).permittivity;
  if (std::max(below, above) < 1.5 * std::min(below, above)) return std::nullopt;
  const Point inward =
      depth_share * std::min(wall.depth, wall.length) / wall.length * cross(Point{0, 0, 1}, side.u);
  return Panel{side.at(0, below > above ? 0 : 1), side.u, inward, false, side.anchor};
}

}  // namespace

PanelCharges::PanelCharges(const Layup& layup, const SheetCircuit& circuit) : layup_(layup) {
  const size_t first_filament = circuit.panels.size() - circuit.filaments.size();
  std::vector<Eigen::Triplet<double>> entries;
  int sites = 0;
  const auto add_site = [&](const Feed& feed) {
    for (const auto& [node, share] : feed) entries.emplace_back(node, sites, share);
    ++sites;
  };
  const auto add_panel = [&](int number, const Panel& shape) {
    panels_.push_back(number), shapes_.push_back(shape);
    add_site(circuit.panel_feeds[number]);
  };
  for (int k = 0; k < first_filament; ++k) add_panel(k, circuit.panels[k]);
  for (const SheetCircuit::Wall& wall : circuit.walls) {
    if (const auto strip = strip_along(layup, circuit.panels[wall.panel], wall))
      add_panel(wall.panel, *strip);
  }
  for (size_t k = first_filament; k < circuit.panels.size(); ++k) {
    if (!circuit.holds_charge(k)) continue;
    add_panel(static_cast<int>(k), circuit.panels[k]);
    filaments_.push_back(circuit.filaments[k - first_filament]);
  }
  for (const Feed& terminal : circuit.terminals) add_site(terminal);
  feeds_.resize(circuit.divergence.rows(), sites);
  feeds_.setFromTriplets(entries.begin(), entries.end());
  const Medium dielectrics = medium(0);
  cutoff_ = PanelCouplings::best_cutoff(shapes_, dielectrics);
  couplings_.emplace(shapes_, filaments_, dielectrics, cutoff_);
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

Electrostatics::Response PanelCharges::respond(const Block& potentials,
                                               double energy_tolerance) const {
  const auto count = std::ssize(panels_);
  Block made = potentials.topRows(count);
  Response response{
      zeros(potentials.rows(), potentials.cols()), {}, zeros(potentials.rows(), potentials.cols())};
  response.charges.topRows(count) = 4 * pi * eps0 * couplings_->solve(made, energy_tolerance);
  response.potentials.topRows(count) = made;
  const Matrix first_order = potentials.transpose() * response.charges,
               own = response.potentials.transpose() * response.charges;
  response.energies = first_order + first_order.transpose() - (own + own.transpose()) / 2;
  return response;
}

Matrix PanelCharges::worth_solving(const Block& potentials) const {
  const Block on_panels = potentials.topRows(std::ssize(panels_));
  const auto [energies, mixes] = symmetric_eigenpairs(4 * pi * eps0 * on_panels.transpose() *
                                                      couplings_->solve_roughly(on_panels));
  return mixes.rightCols(std::min<Eigen::Index>((energies.array() > 0.1).count(), 2L * case_count));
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
