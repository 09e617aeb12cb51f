#include "geometry/checks/layout.h"

#include <map>
#include <set>

#include "geometry/survey/gaps.h"
#include "geometry/survey/picking.h"
#include "stray/error.h"

namespace stray {
namespace {

bool has_curved_face_at(const SurveySolid& solid, const Gap& gap) {
  return std::ranges::any_of(solid.faces, [&](const SurveyFace& face) {
    return !face.flat && face.distance(gap.middle) < 0.51 * gap.width + 1e-6 * solid.thickness();
  });
}

Layout::NarrowGap described(const Survey& survey, const Layout& layout, int first, int second,
                            const Gap& gap) {
  // Derived: this is how far the facets of a round face fall short of it, over its radius.
  constexpr double facet_error = 0.025;
  Layout::NarrowGap narrow{first, second, gap.width, gap.middle};
  int curved_sides = 0;
  for (const int k : {first, second}) {
    if (!has_curved_face_at(survey.solids[k], gap)) continue;
    ++curved_sides;
    if (gap.width < facet_error * layout.solids[k].thickness) narrow.may_be_tangent = true;
  }
  narrow.is_uncertain = curved_sides == 2;
  for (int k = 0; k < survey.solids.size(); ++k) {
    // The narrowest place is often on a filler's very edge.
    const Eigen::AlignedBox3d& box = layout.solids[k].box;
    const Eigen::Vector3d place =
        gap.middle + 0.1 * gap.width * (box.center() - gap.middle).normalized();
    if (k != first && k != second && box.contains(place) && survey.solids[k].contains(place))
      narrow.fillers.push_back(k);
  }
  return narrow;
}

void count_terminals(const Problem& problem, const Survey& survey, Layout& layout) {
  std::map<int, int> solid_of_face;
  for (int k = 0; k < survey.solids.size(); ++k) {
    if (!problem.bodies[survey.solids[k].body].material.is_metal()) continue;
    for (const SurveyFace& face : survey.solids[k].faces) solid_of_face[face.id] = k;
  }
  for (const Terminal& terminal : problem.terminals) {
    try {
      const std::vector<int> faces = pick_faces(problem, terminal, survey).ids;
      if (!faces.empty()) ++layout.solids[solid_of_face.at(faces.front())].terminals;
    } catch (const InputError&) {
      // Whoever places the terminals reports that.
    }
  }
}

}  // namespace

double gap_limit(const Problem& problem, double thickness) {
  // All are chosen. On a chip, gaps are small even against the metal. Elsewhere the limit is a
  // twentieth of the thickness, and beside foils and bond wires a few micrometres.
  constexpr double thickest_on_chip = 1e-5, beside_foil = 5e-6;
  if (problem.unit <= 1e-6 || thickness < thickest_on_chip) return 0.01 * thickness;
  return std::max(0.05 * thickness, std::min(0.2 * thickness, 0.99 * beside_foil));
}

Layout solids_layout(const Survey& survey) {
  Layout layout;
  for (const SurveySolid& solid : survey.solids)
    layout.solids.push_back({solid.body, solid.id, solid.box(), solid.thickness()});
  return layout;
}

Layout surveyed_layout(const Problem& problem, const Survey& survey,
                       const std::vector<Contact>& contacts) {
  Layout layout = solids_layout(survey);
  std::set<std::pair<int, int>> touching;
  for (const Contact& contact : contacts) {
    layout.touches.push_back({contact.first, contact.second, contact.over_area});
    touching.emplace(contact.first, contact.second);
  }
  for (int j = 0; j < layout.solids.size(); ++j) {
    for (int i = 0; i < j; ++i) {
      const Layout::Solid &a = layout.solids[i], &b = layout.solids[j];
      const Body &first = problem.bodies[a.body], &second = problem.bodies[b.body];
      const bool is_one_wire = a.body == b.body && std::holds_alternative<Wire>(first.shape);
      const double limit = gap_limit(problem, std::min(a.thickness, b.thickness));
      if (!first.material.is_metal() || !second.material.is_metal() || is_one_wire ||
          a.box.exteriorDistance(b.box) >= limit)
        continue;
      const SurveySolid &one = survey.solids[i], &other = survey.solids[j];
      const std::optional<Gap> gap = touching.contains({i, j})
                                         ? gap_between_flats(one, other, limit)
                                         : gap_between(one, other, limit);
      if (gap) layout.gaps.push_back(described(survey, layout, i, j, *gap));
    }
  }
  if (!layout.gaps.empty()) count_terminals(problem, survey, layout);
  return layout;
}

}  // namespace stray
