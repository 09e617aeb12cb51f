#include "peec/layers/panel_charges.h"

#include "linalg/kernels/dense.h"
#include "peec/layers/bar_charges.h"
#include "peec/layers/mirror_steps.h"
#include "problem/constants.h"
#include "problem/dielectrics.h"

namespace stray::peec {
namespace {

/// Where a layer lies on a dielectric, charge crowds on that face and not on the wall. A strip over
/// the edge of the cell holds it.
std::optional<Panel> strip_along(const LayeredStructure& structure, const Panel& side,
                                 const SheetCircuit::SideWall& wall) {
  constexpr double depth_share = 0.08;
  const double thickness = side.v[2];
  const double below = structure.material_at(side.anchor - 0.6 * thickness).permittivity,
               above = structure.material_at(side.anchor + 0.6 * thickness).permittivity;
  if (std::max(below, above) < 1.5 * std::min(below, above)) return std::nullopt;
  const Point inward =
      depth_share * std::min(wall.depth, wall.length) / wall.length * cross(Point{0, 0, 1}, side.u);
  return Panel{side.at(0, below > above ? 0 : 1), side.u, inward, false, side.anchor};
}

/// Cuts an upright rectangle at the lowest interface that crosses it, and returns what was above.
std::optional<Panel> cut_at_interface(Panel& panel, const std::vector<double>& interfaces) {
  constexpr double thinnest_share = 0.03;
  const double height = panel.v[2], slack = thinnest_share * height;
  const auto next = std::ranges::upper_bound(interfaces, panel.origin[2] + slack);
  if (next == interfaces.end() || *next >= panel.origin[2] + height - slack || height <= 0)
    return std::nullopt;
  const Point lower = (*next - panel.origin[2]) / height * panel.v, upper = panel.v - lower;
  panel = Panel::rectangle(panel.origin, panel.u, lower);
  return Panel::rectangle(panel.origin + lower, panel.u, upper);
}

/// Of the energy: beyond this, the steps of a mesh no longer tell its error. Chosen.
constexpr double most_mirrored = 0.1;

/// A correction of first order, levelled off so that in no direction it reaches `most` times the
/// energies. With `most` at 1, taking it away is the same as adding it to the elastance.
Matrix corrected_part(const Matrix& energies, const Matrix& correction, double most) {
  const Matrix root = gram_orthonormalisation(energies);
  const auto [shares, mixes] = symmetric_eigenpairs(root.transpose() * correction * root);
  const Matrix back = energies * root * mixes;
  const Vector levelled = shares.array() / (1 + shares.array() / most);
  return back * levelled.asDiagonal() * back.transpose();
}

}  // namespace

PanelCharges::PanelCharges(const LayeredStructure& structure, const SheetCircuit& circuit)
    : structure_(structure) {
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
  const std::vector<double> interfaces = interfaces_of(structure);
  for (size_t k = 0; k < shapes_.size(); ++k) {
    if (const auto above = cut_at_interface(shapes_[k], interfaces)) add_panel(panels_[k], *above);
  }
  first_strip_ = sites;
  for (const SheetCircuit::SideWall& wall : circuit.walls) {
    if (const auto strip = strip_along(structure, circuit.panels[wall.panel], wall))
      add_panel(wall.panel, *strip);
  }
  const BarCharges of_bars(structure, circuit);
  filaments_ = of_bars.shapes, local_ = of_bars.local;
  for (size_t k = 0; k < filaments_.size(); ++k) {
    panels_.push_back(of_bars.panels[k]), shapes_.push_back(Panel::of(filaments_[k]));
    add_site(of_bars.feeds[k]);
  }
  for (const Feed& terminal : circuit.terminals) add_site(terminal);
  feeds_.resize(circuit.divergence.rows(), sites);
  feeds_.setFromTriplets(entries.begin(), entries.end());
  const Medium dielectrics = medium(0);
  steps_ = mirror_steps(structure, circuit, sites);
  edges_.emplace(structure, shapes_);
  std::vector<Panel> with_probes = shapes_;
  std::ranges::copy(edges_->probes(), std::back_inserter(with_probes));
  cutoff_ = PanelCouplings::best_cutoff(with_probes, dielectrics, filaments_);
  couplings_.emplace(shapes_, filaments_, dielectrics, cutoff_, edges_->probes());
  couplings_->add_to_last(local_in(dielectrics));
}

Sparse PanelCharges::local_in(const Medium& medium) const {
  Vector scales(filaments_.size());
  for (int k = 0; k < scales.size(); ++k) {
    const int slab = medium.slab_at(filaments_[k].center[2]);
    scales[k] = std::sqrt(medium.images(slab, slab)[0].weight);
  }
  return Sparse(scales.asDiagonal() * local_ * scales.asDiagonal());
}

Material PanelCharges::lossiest() const {
  Material worst;
  for (const DielectricSlab& slab : structure_.dielectrics) {
    if (slab.material.loss_tangent > worst.loss_tangent) worst = slab.material;
  }
  return worst;
}

Medium PanelCharges::medium(double rise) const {
  const std::vector<double> interfaces = interfaces_of(structure_);
  const Material reference = lossiest();
  std::vector<double> permittivities{1};
  for (size_t k = 0; k < interfaces.size(); ++k) {
    // All follow the lossiest over frequency, and so must be taken at its frequency.
    const Material material = referred_to(
        structure_.material_at(k + 1 < interfaces.size() ? (interfaces[k] + interfaces[k + 1]) / 2
                                                         : HUGE_VAL),
        reference.measured_at);
    permittivities.push_back(
        material.permittivity *
        (rise == 0 ? 1 : 1 + rise * material.loss_tangent / reference.loss_tangent));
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
  const Block steps = multiply(steps_, response.charges);
  const Matrix gained = corrected_part(response.energies, steps.transpose() * steps, most_mirrored);
  if (!structure_.dielectrics.empty())
    response.energies -= corrected_part(response.energies, beyond_edges(response.charges), 1);
  response.energies += gained;
  return response;
}

Matrix PanelCharges::beyond_edges(const Block& charges) const {
  const Block q = charges.topRows(std::ssize(panels_));
  return edges_->excess(couplings_->at_probes(q) / (4 * pi * eps0), q);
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
  const Medium raised = medium(rise);
  // With the same probes it has the same grid, whose errors then cancel.
  PanelCouplings in_raised(shapes_, filaments_, raised, cutoff_, edges_->probes());
  in_raised.add_to_last(local_in(raised));
  Block change = couplings_->times(q);
  change -= in_raised.times(q);
  const Matrix energies = q.transpose() * change / (4 * pi * eps0 * rise / (1 + rise));
  return (energies + energies.transpose()) / 2;
}

}  // namespace stray::peec
