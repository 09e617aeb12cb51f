#include <fmt/core.h>

#include <algorithm>

#include "geometry/survey/gaps.h"
#include "inspect/inspection.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::report {
namespace {

using Warnings = std::vector<std::string>;

constexpr size_t most_of_a_kind = 10;

/// "file:line: "a" and "b"", at the later of the two.
std::string both(const Inspection& inspection, int first, int second) {
  const auto& solids = inspection.survey.solids;
  const Body &a = inspection.body_of(first), &b = inspection.body_of(second);
  if (&a == &b)
    return fmt::format("{}: solids {} and {} of {}", a.place, solids[first].id, solids[second].id,
                       quote(a.name));
  return fmt::format("{}: {} and {}", std::max(&a, &b)->place, quote(a.name), quote(b.name));
}

bool is_insulated(const Inspection& inspection, const Gap& gap) {
  for (int k = 0; k < inspection.survey.solids.size(); ++k) {
    if (inspection.conductor_of[k] >= 0) continue;
    // The narrowest place is often on the insulator's very edge.
    const SurveySolid& solid = inspection.survey.solids[k];
    const Eigen::Vector3d inward = (solid.box().center() - gap.middle).normalized();
    if (solid.contains(gap.middle + 0.1 * gap.width * inward)) return true;
  }
  return false;
}

/// Whether the gap is no wider than what the facets of a round face fall short of it.
bool is_tangent(const SurveySolid& solid, const Gap& gap) {
  return std::ranges::any_of(solid.faces, [&](const SurveyFace& face) {
    return !face.flat && gap.width < 0.025 * solid.thickness() &&
           face.distance(gap.middle) < 0.51 * gap.width + 1e-6 * solid.thickness();
  });
}

Warnings near_misses(const Inspection& inspection) {
  const auto& [model, solids] = std::tie(inspection.model, inspection.survey.solids);
  std::vector<Eigen::AlignedBox3d> boxes;
  std::vector<double> limits;
  for (const SurveySolid& solid : solids) {
    boxes.push_back(solid.box());
    limits.push_back(0.05 * solid.thickness());
  }
  Warnings warnings;
  for (int j = 0; j < solids.size() && warnings.size() <= most_of_a_kind; ++j) {
    for (int i = 0; i < j; ++i) {
      const auto [low, high] = std::minmax(inspection.conductor_of[i], inspection.conductor_of[j]);
      const double limit = std::min(limits[i], limits[j]);
      if (low < 0 || low == high || boxes[i].exteriorDistance(boxes[j]) >= limit) continue;
      const auto gap = gap_between(solids[i], solids[j], limit);
      if (!gap || is_insulated(inspection, *gap)) continue;
      if (is_tangent(solids[i], *gap) || is_tangent(solids[j], *gap)) {
        warnings.push_back(
            fmt::format("{} touch only in a point or a line, or all but touch, at {}. That carries "
                        "no current.\nLet "
                        "them overlap a little, or move them apart.",
                        both(inspection, i, j), coordinates_text(model, gap->middle)));
        continue;
      }
      warnings.push_back(fmt::format(
          "{} nearly touch: a gap of {:.2g} {} at {} keeps them separate conductors.\nIf current "
          "should cross there, close the gap or let them overlap a little.",
          both(inspection, i, j), gap->width / model.unit, model.unit_name,
          coordinates_text(model, gap->middle)));
    }
  }
  return warnings;
}

Warnings overlaps(const Inspection& inspection) {
  const auto& [model, solids] = std::tie(inspection.model, inspection.survey.solids);
  Warnings warnings;
  for (const auto& [first, second, over_area, overlap] : inspection.contacts) {
    const double share = overlap / std::min(solids[first].volume, solids[second].volume);
    if (share < 1e-6) continue;
    const Body &a = inspection.body_of(first), &b = inspection.body_of(second);
    const auto rank = [](const Body* body) { return std::pair{body->material.is_metal(), body}; };
    warnings.push_back(fmt::format(
        "{} overlap by {:.3g} {}³, {:.3g} % of the smaller. {}\nIf that is not meant, move one.",
        both(inspection, first, second), overlap / std::pow(model.unit, 3), model.unit_name,
        100 * share,
        a.material.is_metal() && b.material.is_metal()
            ? "They are one conductor."
            : quote(std::ranges::max(&a, &b, {}, rank)->name) + " takes that space."));
  }
  return warnings;
}

Warnings grazes(const Inspection& inspection) {
  Warnings warnings;
  for (const Contact& contact : inspection.contacts) {
    if (contact.over_area || inspection.conductor_of[contact.first] < 0 ||
        inspection.conductor_of[contact.second] < 0)
      continue;
    warnings.push_back(both(inspection, contact.first, contact.second) +
                       " touch only in a point or a line, whose resistance depends on the "
                       "mesh.\nLet them overlap a little, or move them apart.");
  }
  return warnings;
}

Warnings floating_conductors(const Inspection& inspection) {
  Warnings warnings;
  for (int k = 0; k < inspection.conductors.size(); ++k) {
    if (std::ranges::count(inspection.terminals, k, &Inspection::PlacedTerminal::conductor) > 0 ||
        inspection.is_guess)
      continue;
    warnings.push_back(fmt::format(
        "{}: the conductor {} has no terminal, so it floats and has no pin.\nIf it is wired or "
        "grounded in the circuit, give it a terminal.",
        inspection.body_of(inspection.conductors[k].solids[0]).place,
        quote(inspection.conductors[k].name)));
  }
  return warnings;
}

Warnings odd_size(const Inspection& inspection) {
  const Model& model = inspection.model;
  const double size = inspection.survey.box().sizes().maxCoeff();
  // Who writes in micrometres means to draw something small.
  if (size <= 2 && size >= (model.unit > 2e-6 ? 2e-4 : 1e-6)) return {};
  return {fmt::format(
      "{}: the model is {} long, which suggests the wrong unit.\nCheck `units` (now {}){}.",
      model.file.string(), engineering(size, "m"), model.unit_name,
      model.geometry ? "; a STEP or IGES file has its own, which is set when it is exported" : "")};
}

}  // namespace

std::vector<std::string> traps(const Inspection& inspection) {
  Warnings all;
  for (const auto find : {odd_size, near_misses, grazes, overlaps, floating_conductors}) {
    Warnings found = find(inspection);
    if (found.size() > most_of_a_kind) {
      found.resize(most_of_a_kind);
      found.back() += "\nThere are more of this kind.";
    }
    all.insert(all.end(), found.begin(), found.end());
  }
  return all;
}

}  // namespace stray::report
