#include "fem/validity.h"

#include <fmt/format.h>

#include "driver/validity.h"
#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {
namespace {

void check_port_spans(const Quasistatic& q, std::vector<std::string>& warnings) {
  const Problem& problem = q.d.problem;
  std::vector<Branch> pairs;
  for (const Port& port : problem.ports) {
    if (port.to != reference_terminal) pairs.push_back({port.from, port.to});
  }
  if (problem.ports.empty())
    pairs.assign(q.terminals.branches.begin(),
                 q.terminals.branches.begin() + q.terminals.conducting_branches);
  if (pairs.empty()) return;
  const Matrix spans = coordinate_fields(q.d.scalars).transpose() * q.d.branch_vectors(pairs);
  Eigen::Index widest = 0;
  const double limit = light_speed / (10 * spans.colwise().norm().maxCoeff(&widest));
  if (top_frequency(problem) <= limit) return;
  warnings.push_back(fmt::format(
      "above {} the terminals \"{}\" and \"{}\" are more than a tenth of a wavelength apart, so "
      "the impedance between them depends on how they are wired. Include the wiring in the model, "
      "and put the port across a small gap.",
      megahertz(limit), problem.terminals[pairs[widest].from].name,
      problem.terminals[pairs[widest].to].name));
}

void check_sweep(const Quasistatic& q, std::vector<std::string>& warnings) {
  const Problem& problem = q.d.problem;
  const double limit = q.d.skin.groups.front().thin_skin_from;
  if (problem.skin_effect != SkinEffect::joined && problem.conductors == Conductors::lossy &&
      top_frequency(problem) > limit)
    warnings.push_back(fmt::format(
        "above {} the mesh no longer resolves the skin depth, so the resistance is wrong. Use "
        "`skin_effect: joined`.",
        megahertz(limit)));
  if (q.multiport->shortfall() > 0 && q.sweep_error() >= 0.1 * problem.accuracy)
    warnings.push_back(fmt::format(
        "the fast frequency sweep did not fully converge, which may add up to {:.2g} % to the "
        "estimated error. Check the result with `solver: direct`.",
        100 * q.sweep_error()));
}

void check_modes(const ChargeModes& modes, std::vector<std::string>& warnings) {
  if (!modes.cut_short.empty())
    warnings.push_back(fmt::format(
        "only the lowest {0} resonances, up to {1}, were found: {2}. Higher ones are missing from "
        "the list and from the error estimate, and the netlist may not follow them. End "
        "`frequencies` below {1}.",
        modes.resonances.size(), megahertz(modes.resonances.back()), modes.cut_short));
  if (!modes.converged)
    warnings.emplace_back(
        "the charge distribution did not converge, so the impedance near the highest frequency may "
        "be off by more than the estimate. Lower the highest of `frequencies`, or check the result "
        "with `solver: direct`.");
}

void check_cores(const Quasistatic& q, std::vector<std::string>& warnings) {
  const MeshedProblem& d = q.d;
  const auto is_dielectric = [](const Material& m) { return nominal_permittivity(m) != 1; };
  if (d.problem.gauge != Gauge::vacuum && q.leads.paths.has_cores() &&
      !materials_where(d.problem, is_dielectric).empty())
    warnings.emplace_back(
        "with `gauge: permittivity`, part of a port's return current passes through the magnetic "
        "cores, which changes their contribution to the impedance. Use `gauge: vacuum`.");
  const auto is_on_metal = [&](int vertex) { return d.metal.of_vertex[vertex] >= 0; };
  const auto leak = std::ranges::find_if(d.topology.mesh.tetrahedra, [&](const Tetrahedron& tet) {
    return material_of(d.problem, tet.region).is_semiconducting &&
           std::ranges::any_of(tet.vertices, is_on_metal);
  });
  if (q.darwin && leak != d.topology.mesh.tetrahedra.end())
    warnings.push_back(fmt::format(
        "metal touches the core \"{}\", which conducts, so current leaks through it above 1 Hz. If "
        "the wire or the core is coated, leave a gap as thick as the coating.",
        d.problem.bodies[leak->region].name));
}

}  // namespace

std::vector<std::string> validity_warnings(const Quasistatic& q) {
  std::vector<std::string> warnings;
  if (q.d.problem.physics == Physics::full_wave) {
    check_port_spans(q, warnings);
  } else if (auto warning = electrically_large(q.d.problem, 2 * q.d.topology.mesh.model_radius)) {
    warnings.push_back(*warning);
  }
  if (q.darwin) check_modes(q.darwin->modes(), warnings);
  check_sweep(q, warnings);
  check_cores(q, warnings);
  return warnings;
}

}  // namespace stray
