#include "fem/validity.h"

#include <fmt/format.h>

#include "driver/validity.h"
#include "fem/domain/materials.h"
#include "linalg/kernels/dense.h"
#include "problem/constants.h"

namespace stray {
namespace {

std::optional<std::string> terminals_too_far_apart(const Quasistatic& q) {
  const Problem& problem = q.d.problem;
  std::vector<Branch> pairs;
  for (const Port& port : problem.ports) {
    if (port.to != reference_terminal) pairs.push_back({port.from, port.to});
  }
  if (problem.ports.empty())
    pairs.assign(q.terminals.branches.begin(),
                 q.terminals.branches.begin() + q.terminals.conducting_branches);
  if (pairs.empty()) return std::nullopt;
  const Matrix spans = coordinate_fields(q.d.scalars).transpose() * q.d.branch_vectors(pairs);
  Eigen::Index widest = 0;
  const double limit = light_speed / (10 * spans.colwise().norm().maxCoeff(&widest));
  if (top_frequency(problem) <= limit) return std::nullopt;
  return fmt::format(
      "above {} the terminals \"{}\" and \"{}\" are more than a tenth of a wavelength apart, so "
      "the impedance "
      "between them depends on how they are wired. Model the wiring, and put the port across a "
      "small gap.",
      megahertz(limit), problem.terminals[pairs[widest].from].name,
      problem.terminals[pairs[widest].to].name);
}

std::optional<std::string> skin_depth_unresolved(const Quasistatic& q) {
  const Problem& problem = q.d.problem;
  const double limit = q.d.skin.groups.front().thin_skin_from;
  if (problem.skin_effect == SkinEffect::joined || problem.conductors == Conductors::pec ||
      top_frequency(problem) <= limit)
    return std::nullopt;
  return fmt::format(
      "above {} the mesh stops resolving the skin depth, and the resistance is wrong. Use "
      "`skin_effect: joined`.",
      megahertz(limit));
}

std::optional<std::string> resonances_cut_short(const Quasistatic& q) {
  if (!q.darwin || q.darwin->modes().cut_short.empty()) return std::nullopt;
  const ChargeModes& modes = q.darwin->modes();
  return fmt::format(
      "only the lowest {0} resonances, up to {1}, were found: {2}. Any above are missing from the "
      "list and from the error estimate, and the netlist may not follow them. End `frequencies` "
      "below {1}.",
      modes.resonances.size(), megahertz(modes.resonances.back()), modes.cut_short);
}

std::optional<std::string> modes_fell_short(const Quasistatic& q) {
  if (!q.darwin || q.darwin->modes().converged) return std::nullopt;
  return "the patterns of charge did not converge, so the impedance near the top of the band may "
         "be "
         "off by more than the estimate. Lower the top of `frequencies`, or check it with "
         "`solver: direct`.";
}

std::optional<std::string> sweep_fell_short(const Quasistatic& q) {
  if (q.multiport->shortfall() == 0 || q.sweep_error() < 0.1 * q.d.problem.accuracy)
    return std::nullopt;
  return fmt::format(
      "the reduced sweep stopped converging, and may add up to {:.2g} % to the estimated error. "
      "Check it with `solver: direct`.",
      100 * q.sweep_error());
}

std::optional<std::string> gauge_misleads_cores(const Quasistatic& q) {
  const auto is_dielectric = [](const Material& m) { return nominal_permittivity(m) != 1; };
  if (q.d.problem.gauge == Gauge::vacuum || !q.cores.leads.has_cores() ||
      materials_where(q.d.problem, is_dielectric).empty())
    return std::nullopt;
  return "under `gauge: permittivity`, some of the current that closes a port still threads the "
         "cores, and changes their share of Z. Use `gauge: vacuum`.";
}

std::optional<std::string> metal_touches_conducting_core(const Quasistatic& q) {
  const Topology& topology = q.d.topology;
  for (int tet = 0; q.darwin && tet < topology.tet_count(); ++tet) {
    const auto is_on_metal = [&](int vertex) { return q.d.metal.of_vertex[vertex] >= 0; };
    if (material_of(q.d.problem, topology.region(tet)).is_semiconducting &&
        std::ranges::any_of(topology.mesh.tetrahedra[tet].vertices, is_on_metal))
      return fmt::format(
          "metal touches the core \"{}\", which conducts, so current leaks through it from 1 Hz "
          "up. If the wire or the core is coated, leave a gap of that thickness.",
          q.d.problem.bodies[topology.region(tet)].name);
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> validity_warnings(const Quasistatic& q) {
  std::vector<std::string> warnings;
  const bool waves = q.d.problem.physics == Physics::full_wave;
  for (const auto& warning :
       {waves ? terminals_too_far_apart(q)
              : electrically_large(q.d.problem, 2 * q.d.topology.mesh.model_radius),
        skin_depth_unresolved(q), resonances_cut_short(q), modes_fell_short(q), sweep_fell_short(q),
        gauge_misleads_cores(q), metal_touches_conducting_core(q)}) {
    if (warning) warnings.push_back(*warning);
  }
  return warnings;
}

}  // namespace stray
