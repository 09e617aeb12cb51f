#include "inspect/inspection.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "driver/conductors.h"
#include "driver/wiring.h"
#include "geometry/mesher.h"
#include "geometry/survey/joined_terminals.h"
#include "stray/error.h"

namespace stray::report {
namespace {

void join_at_terminals(const Inspection& inspection, DisjointSets& joined) {
  for (const Terminal& terminal : inspection.problem.terminals) {
    if (!may_join_bodies(inspection.problem, terminal)) continue;
    try {
      const std::vector<int> solids = solids_under(inspection.problem, terminal, inspection.survey);
      for (const int solid : solids) joined.join(solid, solids[0]);
    } catch (const InputError&) {
      // It is reported when the terminals are placed.
    }
  }
}

/// The pieces of the result are solids.
ConductorList find_conductors(Inspection& inspection) {
  const auto& solids = inspection.survey.solids;
  const auto is_metal = [&](int solid) { return inspection.body_of(solid).material.is_metal(); };
  DisjointSets joined = joined_metal(inspection.problem, inspection.survey, inspection.contacts);
  join_at_terminals(inspection, joined);
  std::vector<MetalItem> items;
  double size = 0;
  for (int k = 0; k < solids.size(); ++k) {
    if (is_metal(k))
      items.push_back({joined.find(k), solids[k].body, point_of(solids[k].box().min())});
    size = std::max(size, solids[k].box().diagonal().norm());
  }
  ConductorList conductors(body_names(inspection.problem), items, 1e-6 * size);
  for (const std::string& name : conductors.names) inspection.conductors.push_back({name});
  inspection.conductor_of.assign(solids.size(), -1);
  std::map<int, int> of_solid;
  for (int k = 0; k < solids.size(); ++k) {
    if (!is_metal(k)) continue;
    inspection.conductor_of[k] = of_solid[k] = conductors.of_piece.at(joined.find(k));
    inspection.conductors[of_solid[k]].solids.push_back(k);
  }
  conductors.of_piece = of_solid;
  return conductors;
}

Inspection::PlacedTerminal place(const Terminal& terminal, const Inspection& inspection,
                                 const ConductorList& conductors) {
  const PickedFaces faces = pick_faces(inspection.problem, terminal, inspection.survey);
  return {faces, conductors.under(terminal,
                                  solids_under(inspection.problem, terminal, inspection.survey))};
}

TerminalTopology terminal_topology_of(const Inspection& inspection) {
  std::vector<std::string> names;
  std::vector<int> conductors;
  for (const auto& conductor : inspection.conductors) names.push_back(conductor.name);
  for (const auto& terminal : inspection.terminals) conductors.push_back(terminal.conductor);
  return lay_out_branches(names, conductors, inspection.problem.physics,
                          inspection.problem.boundary.kind != BoundaryKind::magnetic);
}

void place_terminals(Inspection& inspection, const ConductorList& conductors) {
  // The cut faces of a moulded package, and so its conductors and ports, exist only in the first
  // model.
  bool all_placed = !inspection.problem.terminals.empty() && inspection.moulds.empty();
  for (const Terminal& terminal : inspection.problem.terminals) {
    auto& placed = inspection.terminals.emplace_back();
    if (inspection.is_guess && std::holds_alternative<FacesInBox>(terminal.faces)) continue;
    try {
      placed = place(terminal, inspection, conductors);
    } catch (const InputError& error) {
      inspection.warnings.emplace_back(error.what());
      all_placed = false;
    }
  }
  inspection.ports = inspection.problem.ports;
  try {
    if (all_placed)
      inspection.ports = wire_ports(inspection.problem, terminal_topology_of(inspection)).ports;
  } catch (const InputError& error) {
    inspection.warnings.emplace_back(error.what());
  }
}

}  // namespace

Inspection inspect(Problem problem) {
  Inspection inspection{.is_guess = problem.bodies.empty(), .warnings = problem.warnings};
  inspection.survey = survey_with_contacts(problem, inspection.contacts, inspection.warnings);
  inspection.problem = std::move(problem);
  if (inspection.is_guess) guess_bodies(inspection);
  const ConductorList conductors = find_conductors(inspection);
  if (inspection.is_guess) guess_terminals(inspection);
  place_terminals(inspection, conductors);
  std::ranges::copy(traps(inspection), std::back_inserter(inspection.warnings));
  return inspection;
}

std::string point_text(const Problem& problem, const SurveyFace& face) {
  const double scale = std::pow(10.0, std::ceil(-std::log10(2e-4 * face.width() / problem.unit)));
  const auto rounded = [&](int k) {
    return std::round(face.point[k] / problem.unit * scale) / scale + 0.0;
  };
  return fmt::format("[{:.12g}, {:.12g}, {:.12g}]", rounded(0), rounded(1), rounded(2));
}

}  // namespace stray::report
