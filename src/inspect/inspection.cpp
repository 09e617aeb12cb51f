#include "inspect/inspection.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "geometry/mesher.h"
#include "inspect/starter_model.h"
#include "model/disjoint_sets.h"
#include "platform/child_process.h"
#include "results/wiring.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::report {
namespace {

void find_conductors(Inspection& inspection) {
  const auto& solids = inspection.survey.solids;
  const auto is_metal = [&](int solid) { return inspection.body_of(solid).material.is_metal(); };
  DisjointSets joined(static_cast<int>(solids.size()));
  for (const Contact& contact : inspection.contacts) {
    if (is_metal(contact.first) && is_metal(contact.second))
      joined.join(contact.first, contact.second);
  }
  // In the solver's order, so that the names agree: by body, then by place.
  std::set<std::tuple<int, Point, int>> order;
  for (int k = 0; k < solids.size(); ++k) {
    if (is_metal(k)) order.emplace(solids[k].body, point_of(solids[k].box().min()), k);
  }
  std::set<std::string> taken;
  for (const Body& body : inspection.model.bodies) taken.insert(body.name);
  std::map<int, int> of_root, copies;
  inspection.conductor_of.assign(solids.size(), -1);
  for (const auto& [body, place, solid] : order) {
    const auto [entry, fresh] = of_root.emplace(joined.find(solid), of_root.size());
    if (fresh) {
      std::string name = inspection.model.bodies[body].name;
      while (
          ++copies[body] > 1 &&
          !taken.insert(name = fmt::format("{}_{}", inspection.body_of(solid).name, copies[body]))
               .second) {
      }
      inspection.conductors.push_back({name});
    }
    inspection.conductors[inspection.conductor_of[solid] = entry->second].solids.push_back(solid);
  }
}

Inspection::PlacedTerminal place(const Terminal& terminal, const Inspection& inspection) {
  const PickedFaces faces = pick_faces(inspection.model, terminal, inspection.survey);
  std::set<int> conductors;
  for (int k = 0; k < inspection.survey.solids.size(); ++k) {
    for (const SurveyFace& face : inspection.survey.solids[k].faces) {
      if (inspection.conductor_of[k] >= 0 && std::ranges::count(faces.ids, face.id) > 0)
        conductors.insert(inspection.conductor_of[k]);
    }
  }
  if (conductors.size() != 1) {
    throw InputError(fmt::format(
        "{}: terminal {}: its faces lie on {} separate conductors.\nGive each a terminal of its "
        "own, and join them under `connect`.",
        terminal.place, quote(terminal.name), conductors.size()));
  }
  return {faces, *conductors.begin()};
}

Layout layout_of(const Inspection& inspection) {
  std::vector<std::string> names;
  std::vector<int> conductors;
  for (const auto& conductor : inspection.conductors) names.push_back(conductor.name);
  for (const auto& terminal : inspection.terminals) conductors.push_back(terminal.conductor);
  return lay_out_branches(names, conductors, inspection.model.physics,
                          inspection.model.boundary.kind != BoundaryKind::magnetic);
}

void place_terminals(Inspection& inspection) {
  bool all_placed = !inspection.model.terminals.empty();
  for (const Terminal& terminal : inspection.model.terminals) {
    auto& placed = inspection.terminals.emplace_back();
    try {
      placed = place(terminal, inspection);
    } catch (const InputError& error) {
      inspection.warnings.emplace_back(error.what());
      all_placed = false;
    }
  }
  inspection.ports = inspection.model.ports;
  try {
    if (all_placed) inspection.ports = wire_ports(inspection.model, layout_of(inspection)).ports;
  } catch (const InputError& error) {
    inspection.warnings.emplace_back(error.what());
  }
}

}  // namespace

Inspection inspect(Model model) {
  Inspection inspection{.is_guess = model.bodies.empty(), .warnings = model.warnings};
  inspection.survey = survey_model(model, inspection.warnings);
  try {
    inspection.contacts = find_contacts(model, inspection.survey);
  } catch (const ChildFailure& failure) {
    inspection.warnings.push_back(fmt::format(
        "{}: the CAD kernel cannot tell which solids touch: {}. They are shown as apart. Look for "
        "surfaces that only graze each other.",
        model.file.string(), failure.what()));
  }
  inspection.model = std::move(model);
  if (inspection.is_guess) guess_bodies(inspection);
  find_conductors(inspection);
  if (inspection.is_guess) guess_terminals(inspection);
  place_terminals(inspection);
  std::ranges::copy(traps(inspection), std::back_inserter(inspection.warnings));
  return inspection;
}

double width_of(const SurveyFace& face) {
  return face.area / face.box().diagonal().norm();
}

std::string point_text(const Model& model, const SurveyFace& face) {
  const double scale = std::pow(10.0, std::ceil(-std::log10(2e-4 * width_of(face) / model.unit)));
  const auto rounded = [&](int k) {
    return std::round(face.point[k] / model.unit * scale) / scale + 0.0;
  };
  return fmt::format("[{:.12g}, {:.12g}, {:.12g}]", rounded(0), rounded(1), rounded(2));
}

}  // namespace stray::report
