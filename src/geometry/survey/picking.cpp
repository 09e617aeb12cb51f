#include "geometry/survey/picking.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

using Eigen::Vector3d;

std::string describe(const SurveySolid& solid) {
  return fmt::format("solid {}{}", solid.id,
                     solid.name.empty() ? "" : " (" + quote(solid.name) + ")");
}

std::vector<SurveySolid*> solids_of(const Problem& problem, const Body& body,
                                    const ImportedSolid& wanted, Survey& survey) {
  const auto* number = std::get_if<int>(&wanted.which);
  const auto* name = std::get_if<std::string>(&wanted.which);
  const auto* point = std::get_if<Point>(&wanted.which);
  std::vector<SurveySolid*> found;
  std::vector<std::string> names;
  const auto add_where = [&](const auto& matches) {
    for (SurveySolid& solid : survey.solids) {
      if (matches(solid)) found.push_back(&solid);
    }
  };
  const auto refuse = [&](const std::string& why) {
    throw InputError(fmt::format("{}: body {}: {}", body.place, quote(body.name), why));
  };
  if (number != nullptr) {
    add_where([&](const SurveySolid& solid) { return solid.id == *number; });
    if (found.empty())
      refuse(fmt::format("the geometry has no solid {}. `stray inspect` lists the {} that it has.",
                         *number, survey.solids.size()));
  } else if (name != nullptr) {
    add_where([&](const SurveySolid& solid) { return solid.name == *name; });
    if (found.empty())
      add_where(
          [&](const SurveySolid& solid) { return lower_case(solid.name) == lower_case(*name); });
    for (const SurveySolid& solid : survey.solids) {
      if (!solid.name.empty()) names.push_back(solid.name);
    }
    if (found.empty())
      refuse("the geometry has no solid named " + quote(*name) + "." + suggestion(*name, names) +
             " `solid: {at: [x, y, z]}` needs no name.");
  } else if (point != nullptr) {
    const Vector3d place = vector_of(*point);
    const auto distance = [&](const SurveySolid& solid) {
      double least = std::numeric_limits<double>::infinity();
      for (const SurveyFace& face : solid.faces) least = std::min(least, face.distance(place));
      return least;
    };
    const double on_surface = 1e-5 * survey.box().diagonal().norm();
    add_where([&](const SurveySolid& solid) {
      return solid.contains(place) || distance(solid) < on_surface;
    });
    const std::string where = coordinates_text(problem, place) + " " + problem.unit_name;
    if (found.size() > 1)
      refuse(fmt::format("{} and {} both contain {}. Move the point into only one of them.",
                         describe(*found[0]), describe(*found[1]), where));
    if (found.empty()) {
      const SurveySolid& nearest = *std::ranges::min_element(survey.solids, {}, distance);
      refuse(fmt::format(
          "no solid contains {}.\nThe nearest is {}, {:.4g} {} away, which reaches from {} to {}.",
          where, describe(nearest), distance(nearest) / problem.unit, problem.unit_name,
          coordinates_text(problem, nearest.box().min()),
          coordinates_text(problem, nearest.box().max())));
    }
  } else {
    add_where([](const SurveySolid& solid) { return solid.body < 0; });
    if (found.empty())
      refuse("other bodies take every solid, and leave none for `all`. Remove this body.");
  }
  return found;
}

class FacePicker {
 public:
  FacePicker(const Problem& problem, const Terminal& terminal, const Survey& survey)
      : problem_(problem), terminal_(terminal), size_(survey.box().diagonal().norm()) {
    for (const SurveySolid& solid : survey.solids) {
      for (const SurveyFace& face : solid.faces)
        (problem.bodies[solid.body].material.is_metal() ? metal_ : insulating_)
            .push_back({&face, solid.body});
    }
  }

  PickedFaces operator()(const FaceAt& at) const {
    const Vector3d place = vector_of(at.point);
    std::vector<Candidate> near = metal_;
    for (Candidate& candidate : near) candidate.distance = candidate.face->distance(place);
    std::ranges::stable_sort(near, {}, &Candidate::distance);
    if (at.radius) {
      // The centre of a screw's washer lies in the hole, so a flat face need only pass through it.
      const auto under = std::ranges::find_if(near, [&](const Candidate& c) {
        return c.distance < *at.radius && in_plane(*c.face, place, tolerance(*c.face));
      });
      if (under != near.end() &&
          (under == near.begin() || near[0].distance > tolerance(*near[0].face)))
        return flat_patch(*under->face, {place, *at.radius}, near);
    }
    const Candidate& best = near.front();
    if (best.distance > tolerance(*best.face)) {
      refuse(fmt::format("no metal face at {} {}.\nThe nearest is {}, {:.4g} {} away, at {}.",
                         coordinates_text(problem_, place), problem_.unit_name, describe(best),
                         best.distance / problem_.unit, problem_.unit_name,
                         coordinates_text(problem_, best.face->nearest_to(place))));
    }
    if (at.radius)
      return {{best.face->id}, {{{best.face->id}, {place, *at.radius}, best.face->normal}}};
    PickedFaces picked{{best.face->id}};
    for (const Candidate& other : near) {
      if (other.distance > 1.2 * best.distance + 1e-7 * size_ || other.face->id == best.face->id)
        continue;
      if (!continues(*best.face, *other.face)) {
        refuse(fmt::format(
            "{} is as near to {} as to {}.\nMove the point onto only one of them: {} or {}.",
            coordinates_text(problem_, place), describe(best), describe(other),
            coordinates_text(problem_, best.face->point),
            coordinates_text(problem_, other.face->point)));
      }
      picked.ids.push_back(other.face->id);
    }
    return picked;
  }

  PickedFaces operator()(const FacesInBox& faces) const {
    const Eigen::AlignedBox3d box(vector_of(faces.box.low).array() - 1e-6 * size_,
                                  vector_of(faces.box.high).array() + 1e-6 * size_);
    const PickedFaces picked =
        where([&](const Candidate& c) { return box.contains(c.face->box()); });
    if (!picked.ids.empty()) return picked;
    const Candidate& nearest = *std::ranges::min_element(
        metal_, {}, [&](const Candidate& c) { return box.merged(c.face->box()).sizes().sum(); });
    refuse(fmt::format("no metal face lies entirely in the box.\nThe nearest is {}, from {} to {}.",
                       describe(nearest), coordinates_text(problem_, nearest.face->box().min()),
                       coordinates_text(problem_, nearest.face->box().max())));
  }

  PickedFaces operator()(const FaceNumber& number) const {
    const auto matches = [&](const Candidate& c) { return c.face->id == number.number; };
    if (std::ranges::any_of(metal_, matches)) return {{number.number}};
    const auto other = std::ranges::find_if(insulating_, matches);
    refuse((other == insulating_.end() ? fmt::format("no body has a face {}", number.number)
                                       : describe(*other) + " is not metal") +
           ". `stray inspect` shows the faces.");
  }

  PickedFaces operator()(const FaceList& list) const {
    PickedFaces all;
    const auto add = [&](const PickedFaces& one) {
      std::ranges::copy_if(one.ids, std::back_inserter(all.ids),
                           [&](int id) { return std::ranges::count(all.ids, id) == 0; });
      std::ranges::copy(one.patches, std::back_inserter(all.patches));
    };
    for (const FaceAt& at : list.points) add((*this)(at));
    for (const FaceNumber& number : list.numbers) add((*this)(number));
    return all;
  }

  PickedFaces operator()(const FaceGroup& group) const {
    const PickedFaces picked = where(
        [&](const Candidate& c) { return std::ranges::count(c.face->groups, group.name) > 0; });
    if (!picked.ids.empty()) return picked;
    std::vector<std::string> names;
    for (const Candidate& c : metal_)
      names.insert(names.end(), c.face->groups.begin(), c.face->groups.end());
    refuse("no metal face is in a physical surface " + quote(group.name) + "." +
           suggestion(group.name, names));
  }

  PickedFaces operator()(const AtNode&) const {
    refuse("no segment or plane reaches its node. Add one, or give the terminal by `at`.");
  }

  PickedFaces operator()(const OnPads&) const {
    refuse("solids have no pads. Give the terminal by `at`.");
  }

  PickedFaces operator()(const BodySurface& surface) const {
    return where([&](const Candidate& c) { return c.body == surface.body; });
  }

 private:
  struct Candidate {
    const SurveyFace* face;
    int body;
    double distance = 0;
  };

  [[noreturn]] void refuse(const std::string& why) const {
    throw InputError(
        fmt::format("{}: terminal {}: {}", terminal_.place, quote(terminal_.name), why));
  }

  std::string describe(const Candidate& c) const {
    return fmt::format("face {} of {}", c.face->id, quote(problem_.bodies[c.body].name));
  }

  /// A typed point has few digits, and the facets of a curved face cut its corners.
  double tolerance(const SurveyFace& face) const {
    const double facet = std::sqrt(face.area / static_cast<double>(face.facets.size()));
    return std::max(std::min(2e-4 * size_, 0.05 * std::sqrt(face.area)),
                    face.flat ? 0 : 0.2 * facet);
  }

  static bool in_plane(const SurveyFace& face, const Vector3d& place, double slack) {
    return face.flat && std::abs(face.normal.dot(place - face.point)) < slack;
  }

  bool continues(const SurveyFace& face, const SurveyFace& other) const {
    return other.flat && in_plane(face, other.point, 1e-7 * size_) &&
           face.normal.dot(other.normal) > 0.999;
  }

  PickedFaces flat_patch(const SurveyFace& face, Ball ball,
                         const std::vector<Candidate>& near) const {
    ball.center -= face.normal * face.normal.dot(ball.center - face.point);
    PickedFaces picked;
    for (const Candidate& c : near) {
      if (c.distance < ball.radius && continues(face, *c.face)) picked.ids.push_back(c.face->id);
    }
    picked.patches = {{picked.ids, ball, face.normal}};
    return picked;
  }

  template <typename Test>
  PickedFaces where(Test test) const {
    PickedFaces picked;
    for (const Candidate& candidate : metal_) {
      if (test(candidate)) picked.ids.push_back(candidate.face->id);
    }
    return picked;
  }

  const Problem& problem_;
  const Terminal& terminal_;
  double size_;
  std::vector<Candidate> metal_, insulating_;
};

}  // namespace

void assign_bodies(const Problem& problem, Survey& imported, std::vector<std::string>& warnings) {
  for (const bool all : {false, true}) {
    for (int number = 0; number < problem.bodies.size(); ++number) {
      const Body& body = problem.bodies[number];
      const auto* wanted = std::get_if<ImportedSolid>(&body.shape);
      if (wanted == nullptr || std::holds_alternative<AllSolids>(wanted->which) != all) continue;
      for (SurveySolid* solid : solids_of(problem, body, *wanted, imported)) {
        if (solid->body >= 0) {
          throw InputError(fmt::format(
              "{}: body {}: {} already belongs to {}. Give each solid one body.", body.place,
              quote(body.name), describe(*solid), quote(problem.bodies[solid->body].name)));
        }
        solid->body = number;
      }
    }
  }
  std::vector<std::string> unused;
  for (const SurveySolid& solid : imported.solids) {
    if (solid.body < 0) unused.push_back(describe(solid));
  }
  if (unused.empty()) return;
  warnings.push_back(fmt::format("{}: left out, because no body names it: {}.",
                                 problem.geometry->filename().string(), fmt::join(unused, ", ")));
  std::erase_if(imported.solids, [](const SurveySolid& solid) { return solid.body < 0; });
}

PickedFaces pick_faces(const Problem& problem, const Terminal& terminal, const Survey& bodies) {
  return std::visit(FacePicker(problem, terminal, bodies), terminal.faces);
}

void check_terminals(const Problem& problem,
                     const std::vector<std::vector<std::array<int, 3>>>& triangles) {
  std::map<std::vector<std::array<int, 3>>, size_t> seen;
  for (size_t t = 0; t < triangles.size(); ++t) {
    const std::string place = fmt::format("{}: terminal {}: ", problem.terminals[t].place,
                                          quote(problem.terminals[t].name));
    if (triangles[t].empty())
      throw InputError(place +
                       "it has no area on the metal's surface: other metal covers it, or the patch "
                       "is too small. Pick a face that is exposed.");
    auto sorted = triangles[t];
    std::ranges::sort(sorted);
    if (const auto [first, fresh] = seen.emplace(std::move(sorted), t); !fresh) {
      throw InputError(place + "it is the same face as " +
                       quote(problem.terminals[first->second].name) +
                       ". Remove one, or give each a patch with `radius`.");
    }
  }
}

}  // namespace stray
