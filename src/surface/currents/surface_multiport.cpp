#include "surface/currents/surface_multiport.h"

#include "problem/constants.h"

namespace stray::surface {

SurfaceMultiport::SurfaceMultiport(const SurfaceCircuit& circuit, const SingleLayer& single_layer,
                                   double tolerance)
    : SurfaceMultiport(circuit, single_layer, tolerance,
                       DivergenceFreeProjector::free_nodes(circuit.divergence, circuit.roots)) {}

SurfaceMultiport::SurfaceMultiport(const SurfaceCircuit& circuit, const SingleLayer& single_layer,
                                   double tolerance, Indices free_nodes)
    : ReducedMultiport(DivergenceFreeProjector::of_admittances(circuit.divergence, free_nodes,
                                                               Vector::Ones(circuit.unknowns())),
                       circuit.skins, tolerance, false),
      circuit_(circuit),
      single_layer_(single_layer),
      free_nodes_(std::move(free_nodes)),
      moments_transposed_(circuit.moments.transpose()),
      sheets_transposed_(circuit.sheet_moments.transpose()) {}

Block SurfaceMultiport::sheet_moments(const Block& x) const {
  return with_rows_joined(multiply(circuit_.sheet_moments, x));
}

void SurfaceMultiport::start_from(const Block& moments) {
  const Vector to_unknowns = circuit_.scales.cwiseAbs2().cwiseInverse();
  add_loops(multiply(sheets_transposed_, with_rows_split(scale_rows(to_unknowns, moments))));
}

Block SurfaceMultiport::flux(const Block& x) const {
  const Block moments = with_rows_joined(multiply(circuit_.moments, x));
  Block y = multiply(moments_transposed_, with_rows_split(single_layer_.potentials(moments)));
  y *= mu0;
  const Vector& times = circuit_.link_times;
  y.bottomRows(times.size()) += times.asDiagonal() * x.bottomRows(times.size());
  return y;
}

SurfaceMultiport::Preconditioner SurfaceMultiport::preconditioner_at(double s) const {
  // A triangle's current has about the inductance of a sheet this many of its widths deep. Chosen.
  constexpr double widths_deep = 0.25;
  const Shell& shell = circuit_.shell;
  Vector local = Vector::Ones(circuit_.unknowns()), per_moment(shell.metal_size());
  for (const SkinTerm& skin : circuit_.skins) local += skin.law(s).real() * skin.squares.diagonal();
  for (int t = 0; t < per_moment.size(); ++t) {
    const double own = local.segment<2>(2 * t).mean(), squared = std::pow(circuit_.scales[t], 2);
    per_moment[t] = own / squared;
    local.segment<2>(2 * t).setConstant(own + s * mu0 * widths_deep * shell.width(t) * squared /
                                                  shell.areas[t]);
  }
  local.tail(circuit_.link_times.size()) += s * circuit_.link_times;
  const Vector admittances = local.cwiseInverse();
  return {s, admittances.tail(circuit_.link_times.size()),
          DivergenceFreeProjector::of_admittances(circuit_.divergence, free_nodes_, admittances),
          single_layer_.inverse(per_moment, s * mu0)};
}

/// The inverse for free currents, between two projections on closed loops. Those use the metric of
/// each unknown's own impedance.
Block SurfaceMultiport::precondition(double s, Block& voltages) {
  // Chosen: one preconditioner serves within this ratio of its own s.
  constexpr double reach = 10;
  if (!preconditioner_ || std::abs(std::log(s / preconditioner_->s)) > std::log(reach)) {
    preconditioner_.reset();
    preconditioner_ = preconditioner_at(s);
  }
  const auto& [at, of_links, nodes, inverse] = *preconditioner_;
  nodes.remove_potentials(voltages);
  const Vector to_moments = circuit_.scales.cwiseAbs2().cwiseInverse();
  const Block free =
      scale_rows(to_moments, inverse.solve(scale_rows(to_moments, sheet_moments(voltages))));
  Block x = multiply(sheets_transposed_, with_rows_split(free));
  x.bottomRows(of_links.size()) = of_links.asDiagonal() * voltages.bottomRows(of_links.size());
  nodes.close_loops(x);
  return x;
}

}  // namespace stray::surface
