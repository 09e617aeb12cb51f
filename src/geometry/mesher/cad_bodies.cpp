#include "geometry/mesher/cad_bodies.h"

#include <fmt/core.h>

#include <set>

#include "geometry/mesher/shapes.h"
#include "geometry/mesher/sizes.h"
#include "geometry/survey/mould.h"
#include "geometry/survey/picking.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

using Eigen::Vector3d;

SurveyFace survey_face(const MeshReader& reader, int tag, double unit) {
  SurveyFace face{tag};
  face.facets = reader.facets(tag);
  if (face.facets.empty())
    throw std::runtime_error(fmt::format("face {} could not be meshed", tag));
  face.groups = groups_of(2, tag);
  face.measure();
  face.set_exact(unit * unit * mass_of(2, tag), unit * center_of(2, tag));
  if (face.flat) return face;
  std::vector<double> closest, parameters, normal;
  gmsh::model::getClosestPoint(2, tag,
                               {face.point[0] / unit, face.point[1] / unit, face.point[2] / unit},
                               closest, parameters);
  gmsh::model::getNormal(tag, parameters, normal);
  face.point = unit * Vector3d(closest.data());
  face.normal =
      std::copysign(1.0, face.normal.dot(Vector3d(normal.data()))) * Vector3d(normal.data());
  return face;
}

/// A face that two solids share is oriented for one of them only. The other side is found by
/// counting the facets that a ray from it crosses.
void orient_outward(SurveySolid& solid) {
  const Vector3d skew(0.0123, 0.0271, 0.0317);
  const double slack = 1e-6 * solid.box().diagonal().norm();
  std::vector<Eigen::AlignedBox3d> boxes;
  for (const SurveyFace& face : solid.faces) boxes.push_back(face.box());
  for (SurveyFace& face : solid.faces) {
    const Facet own = face.facets[face.facets.size() / 2];
    const Vector3d start = middle(own), ray = area_vector(own).normalized() + skew;
    int crossings = 0;
    for (size_t k = 0; k < solid.faces.size(); ++k) {
      // Where the ray's line enters and leaves the slabs of the face's box.
      const Eigen::Array3d low = (boxes[k].min() - start).array() / ray.array(),
                           high = (boxes[k].max() - start).array() / ray.array();
      if (low.min(high).maxCoeff() > low.max(high).minCoeff() + slack) continue;
      for (const Facet& facet : solid.faces[k].facets) {
        const Vector3d a = facet[0] - start, b = facet[1] - start, c = facet[2] - start;
        const double side = a.dot(b.cross(c));
        crossings += facet != own && side * ray.dot(a.cross(b)) > 0 &&
                     side * ray.dot(b.cross(c)) > 0 && side * ray.dot(c.cross(a)) > 0;
      }
    }
    if (crossings % 2 == 0) continue;
    for (Facet& facet : face.facets) std::swap(facet[1], facet[2]);
    face.normal *= -1;
  }
}

bool encloses_volume(int solid) {
  Entities faces, rim;
  for (const int face : boundary_of(3, solid)) faces.emplace_back(2, face);
  gmsh::model::getBoundary(faces, rim, true, false);
  // A shorter free edge is a pole, or a leftover. Chosen: a thousandth of Gmsh's unit, or of the
  // solid's size if that is less, as it is in a file in metres.
  const double volume = mass_of(3, solid), shortest_rim = 1e-3 * std::min(1.0, std::cbrt(volume));
  return volume > 0 && std::ranges::all_of(rim, [&](const auto& curve) {
           return mass_of(1, std::abs(curve.second)) < shortest_rim;
         });
}

std::string broken_text(const SurveySolid& solid) {
  return fmt::format("solid {} is broken: its faces enclose no volume", solid.id);
}

constexpr const char* repair = "Repair it in the CAD program, and export solids, not surfaces.";

/// A broken solid is refused if a body names it, or if its body has no sound solid.
void leave_out_broken(const Problem& problem, Survey& imported) {
  for (const SurveySolid& solid : imported.solids) {
    if (!solid.is_broken) continue;
    const auto& wanted = std::get<ImportedSolid>(problem.bodies[solid.body].shape).which;
    const auto is_sound_sibling = [&](const SurveySolid& other) {
      return other.body == solid.body && !other.is_broken;
    };
    if (!std::holds_alternative<AllSolids>(wanted) ||
        std::ranges::none_of(imported.solids, is_sound_sibling))
      throw InputError(
          fmt::format("{}: {}. {} Or leave it out of `bodies`, and add `intended: [open_solids]`.",
                      problem.geometry->string(), broken_text(solid), repair));
  }
  std::erase_if(imported.solids, [](const SurveySolid& solid) { return solid.is_broken; });
}

Survey survey_noting_broken(Workspace& workspace) {
  Survey survey = workspace.survey();
  for (const SurveySolid& solid : survey.solids) {
    if (solid.is_broken) workspace.open_solids.push_back(broken_text(solid));
  }
  return survey;
}

Survey imported_bodies(const Problem& problem, Workspace& workspace,
                       std::vector<std::string>& warnings) {
  Survey imported;
  if (problem.geometry) imported = survey_noting_broken(workspace);
  assign_bodies(problem, imported, warnings);
  leave_out_broken(problem, imported);
  for (const SurveySolid& solid : imported.solids) {
    const Body& body = problem.bodies[solid.body];
    if (const auto mould =
            body.material.is_metal() && body.holes.empty() ? mould_of(solid) : std::nullopt)
      warnings.push_back(
          fmt::format("{}: body {}: {}, but all of it is treated as {}.\nTo keep the metal outside "
                      "the mould, add `holes: [{{box: {}}}]`.",
                      body.place, quote(body.name), fused_text(solid, *mould), body.material.name,
                      box_text(problem, mould->box)));
  }
  return imported;
}

Entities build_body(const Body& body, Entities solids, double unit) {
  if (!std::holds_alternative<ImportedSolid>(body.shape)) solids = build_shape(body.shape, unit);
  for (const Shape& hole : body.holes) {
    Entities rest;
    std::vector<Entities> parents;
    occ::cut(solids, build_shape(hole, unit), rest, parents);
    if (rest.empty())
      throw std::invalid_argument("its holes leave nothing of it. Make them smaller");
    solids = rest;
  }
  return solids;
}

}  // namespace

Survey survey_cad(double unit, bool is_from_file) {
  reset_mesher();
  SizeField sizes(1e22);
  std::set<int> broken;
  for (const int solid : tags_of(3)) {
    if (is_from_file && !encloses_volume(solid)) broken.insert(solid);
    if (!broken.contains(solid)) add_solid_sizes(solid, {1, 8}, sizes);
  }
  sizes.install();
  gmsh::model::mesh::generate(2);
  curve_mesh();
  const MeshReader reader(unit, Vector3d::Zero());
  Survey survey;
  for (const int tag : tags_of(3)) {
    SurveySolid& solid = survey.solids.emplace_back(SurveySolid{tag});
    gmsh::model::getEntityName(3, tag, solid.name);
    if (const auto groups = groups_of(3, tag); !groups.empty()) solid.name = groups.front();
    solid.volume = mass_of(3, tag) * std::pow(unit, 3);
    for (const int face : boundary_of(3, tag))
      solid.faces.push_back(survey_face(reader, face, unit));
    solid.is_broken = broken.contains(tag);
    orient_outward(solid);
  }
  gmsh::model::mesh::clear();
  return survey;
}

Survey survey_file(const Problem& problem, Workspace& workspace) {
  Survey survey = survey_noting_broken(workspace);
  if (std::ranges::all_of(survey.solids, &SurveySolid::is_broken))
    throw InputError(fmt::format("{}: {}. {}", problem.geometry->string(),
                                 broken_text(survey.solids[0]), repair));
  std::erase_if(survey.solids, [](const SurveySolid& solid) { return solid.is_broken; });
  return survey;
}

std::string open_solid_text(const Problem& problem, const std::string& open_solid) {
  return fmt::format(
      "{}: {}, so it is left out.\n{} To solve without it, add `intended: [open_solids]` to the "
      "model.",
      problem.geometry->string(), open_solid, repair);
}

void refuse_open_solids(const Problem& problem, const Workspace& workspace) {
  if (!problem.intended.open_solids && !workspace.open_solids.empty())
    throw InputError(open_solid_text(problem, workspace.open_solids.front()));
}

Survey build_bodies(const Problem& problem, Workspace& workspace,
                    std::vector<std::string>& warnings) {
  const double unit = workspace.unit;
  Survey imported = imported_bodies(problem, workspace, warnings);
  std::vector<Entities> solids(problem.bodies.size());
  for (const SurveySolid& solid : imported.solids) solids[solid.body].emplace_back(3, solid.id);

  std::map<int, int> body_of;
  bool as_imported = true;
  for (int number = 0; number < problem.bodies.size(); ++number) {
    const Body& body = problem.bodies[number];
    as_imported = as_imported && !solids[number].empty() && body.holes.empty();
    try {
      for (const auto& solid : build_body(body, solids[number], unit))
        body_of[solid.second] = number;
    } catch (const std::invalid_argument& error) {
      throw InputError(fmt::format("{}: body {}: {}.", body.place, quote(body.name), error.what()));
    } catch (...) {
      throw InputError(
          fmt::format("{}: body {}: the CAD kernel cannot build it. Look for a dimension under a "
                      "millionth of the model, or for surfaces that only graze each other.",
                      body.place, quote(body.name)));
    }
  }
  for (const int dimension : {3, 2}) {
    Entities all;
    occ::getEntities(all, dimension);
    if (dimension == 3)
      std::erase_if(all, [&](const auto& solid) { return body_of.contains(solid.second); });
    // The kernel keeps each face that a solid still needs.
    occ::remove(all, true);
  }
  occ::synchronize();
  if (as_imported) return imported;
  Survey survey = survey_cad(unit, false);
  for (SurveySolid& solid : survey.solids) {
    solid.body = body_of.at(solid.id);
    const auto same = std::ranges::find(imported.solids, solid.id, &SurveySolid::id);
    if (same != imported.solids.end() && same->body == solid.body) solid.name = same->name;
  }
  return survey;
}

}  // namespace stray
