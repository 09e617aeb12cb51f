#include <fmt/core.h>

#include <set>

#include "geometry/checks/geometry_issues.h"
#include "geometry/mesher/cad_bodies.h"
#include "geometry/mesher/meshing.h"
#include "geometry/mesher/shapes.h"
#include "geometry/mesher/sizes.h"
#include "geometry/survey/picking.h"
#include "platform/child_process.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

/// The volumes into which the bodies and the air cut each other.
struct Fragments {
  std::map<int, int> regions;  ///< by volume
  std::vector<std::set<int>> terminal_faces;
  std::vector<Contact> contacts;
};

Entities faces_of(const PickedFaces& picked, double unit) {
  const auto whole = [](const std::vector<int>& ids) {
    Entities faces;
    for (const int face : std::set(ids.begin(), ids.end())) faces.emplace_back(2, face);
    return faces;
  };
  if (picked.patches.empty()) return whole(picked.ids);
  Entities all;
  for (const Patch& patch : picked.patches) {
    Entities copies, inside;
    std::vector<Entities> parents;
    occ::copy(whole(patch.ids), copies);
    occ::intersect(copies, {{3, add_ball(patch.ball, patch.normal, unit)}}, inside, parents);
    all.insert(all.end(), inside.begin(), inside.end());
  }
  return all;
}

/// The centre of some faces, and the root of their area.
Eigen::Vector4d signature_of(const Entities& faces) {
  Eigen::Vector4d signature = Eigen::Vector4d::Zero();
  for (const auto& [dimension, tag] : faces)
    signature += mass_of(dimension, tag) * center_of(dimension, tag).homogeneous();
  signature.head<3>() /= signature[3];
  signature[3] = std::sqrt(signature[3]);
  return signature;
}

/// For a face that stays whole on a solid that changes, Gmsh reports no pieces, or the face's old
/// tag, which another may have taken. So such faces are found by their `signatures`.
void find_whole_faces(const std::map<size_t, Eigen::Vector4d>& signatures,
                      std::vector<Entities>& pieces_of) {
  for (const int face : tags_of(2)) {
    const Eigen::Vector4d found = signature_of({{2, face}});
    for (const auto& [k, wanted] : signatures) {
      if ((found - wanted).norm() < 1e-7 * wanted[3]) pieces_of[k] = {{2, face}};
    }
  }
  for (const auto& [k, wanted] : signatures) {
    if (pieces_of[k].empty() || (signature_of(pieces_of[k]) - wanted).norm() > 0.02 * wanted[3])
      throw std::runtime_error("a terminal's face was lost where the bodies meet");
  }
}

/// A stale tag among a solid's pieces would give its material to another volume.
bool make_up(const Entities& pieces, const SurveySolid& solid, double unit) {
  double sum = 0;
  for (const auto& piece : pieces) sum += mass_of(3, piece.second) * std::pow(unit, 3);
  return std::abs(sum - solid.volume) < 0.02 * solid.volume;
}

bool is_metal(const Problem& problem, int region) {
  return region >= 0 && problem.bodies[region].material.is_metal();
}

Fragments fragment(const Problem& problem, const Survey& bodies, const Mesh& frame, double unit) {
  Entities all;
  std::vector<int> owners;
  for (const SurveySolid& solid : bodies.solids) {
    all.emplace_back(3, solid.id);
    owners.push_back(solid.body);
  }
  std::vector<Entities> picked;
  for (const Terminal& terminal : problem.terminals)
    picked.push_back(faces_of(pick_faces(problem, terminal, bodies), unit));
  const auto add_air = [&](double radius, int region) {
    all.emplace_back(3,
                     add_ball({vector_of(frame.origin), radius}, Eigen::Vector3d::UnitZ(), unit));
    owners.push_back(region);
  };
  if (frame.air_radius > 0) add_air(frame.air_radius, air_region);
  if (frame.outer_radius > frame.air_radius) add_air(frame.outer_radius, pml_region);
  for (const Entities& faces : picked)
    std::ranges::copy_if(faces, std::back_inserter(all),
                         [&](const auto& face) { return std::ranges::count(all, face) == 0; });

  std::map<size_t, Eigen::Vector4d> signatures;
  for (size_t k = owners.size(); k < all.size(); ++k) signatures[k] = signature_of({all[k]});

  Entities pieces;
  std::vector<Entities> pieces_of;
  occ::fragment(all, {}, pieces, pieces_of);
  occ::synchronize();
  find_whole_faces(signatures, pieces_of);

  // Metal wins over an insulator, and otherwise the later body.
  Fragments fragments;
  const auto rank = [&](int region) { return std::pair{is_metal(problem, region), region}; };
  for (size_t k = 0; k < owners.size(); ++k) {
    if (pieces_of[k].empty() ||
        (k < bodies.solids.size() && !make_up(pieces_of[k], bodies.solids[k], unit)))
      throw std::runtime_error("a solid was lost where the bodies meet");
    for (const auto& piece : pieces_of[k]) {
      int& region = fragments.regions.try_emplace(piece.second, owners[k]).first->second;
      if (rank(owners[k]) > rank(region)) region = owners[k];
    }
  }
  if (bodies.solids.size() > 1) fragments.contacts = contacts_of_pieces(bodies, pieces_of, unit);
  for (const Entities& faces : picked) {
    std::set<int>& exposed = fragments.terminal_faces.emplace_back();
    for (const auto& face : faces) {
      for (const auto& piece : pieces_of[std::ranges::find(all, face) - all.begin()]) {
        std::vector<int> volumes, curves;
        gmsh::model::getAdjacencies(2, piece.second, volumes, curves);
        if (std::ranges::count_if(volumes, [&](int volume) {
              return is_metal(problem, fragments.regions.at(volume));
            }) == 1)
          exposed.insert(piece.second);
      }
    }
  }
  return fragments;
}

void refuse_too_fine(const Problem& problem, const Survey& bodies) {
  if (!problem.mesh.size) return;
  const double size = *problem.mesh.size;
  double tetrahedra = 0;
  for (const SurveySolid& solid : bodies.solids) {
    tetrahedra += 4 * solid.volume / std::pow(size, 3);
    for (const SurveyFace& face : solid.faces) tetrahedra += 8 * face.area / (size * size);
  }
  if (tetrahedra < static_cast<double>(std::max(problem.mesh.max_unknowns, 100'000L))) return;
  throw InputError(
      fmt::format("{}: mesh.size: {:g} {} would give about {:.1e} tetrahedra, far beyond "
                  "`mesh.max_unknowns`. Give a larger size, or none.",
                  problem.file.string(), size / problem.unit, problem.unit_name, tetrahedra));
}

void generate(const Problem& problem, const Fragments& fragments, double unit, double largest,
              const Attempt& attempt) {
  reset_mesher();
  gmsh::option::setNumber("Mesh.Algorithm", attempt.surface_algorithm);
  gmsh::option::setNumber("Mesh.Algorithm3D", attempt.volume_algorithm);
  // Derived: n parabolas miss (π/n)⁴/30 of a circle's area, so seven miss 0.14 % and five 0.5 %.
  // Without air, the triangles on round wires and holes are most of the work. So five are enough
  // there, down to the default accuracy.
  const bool has_air = attempt.air == Air::meshed;
  const double tightness = 0.01 / problem.accuracy, usual = 6.9 * std::pow(tightness, 0.25);
  Resolution resolution{attempt.size_scale,
                        std::max(4.9, has_air ? usual : std::min(usual, 4.9 * tightness))};
  if (problem.mesh.size) resolution.size = *problem.mesh.size / unit;
  SizeField sizes(largest / unit);
  std::set<int> faces;
  for (const auto& [volume, region] : fragments.regions) {
    if (region < 0) continue;
    add_solid_sizes(volume, resolution, sizes);
    for (const int face : boundary_of(3, volume)) faces.insert(face);
  }
  sizes.install();
  tell_parent(fmt::format("meshing {} faces", faces.size()));
  gmsh::model::mesh::generate(2);
  // Chosen: the fields inside the bodies are smooth, or soon refined where they are not.
  constexpr double coarsening_without_air = 3;
  for (const int face : faces) sizes.seed_nodes(face);
  sizes.install(has_air ? 1 : coarsening_without_air);
  tell_parent("meshing the volumes");
  gmsh::model::mesh::generate(3);
  curve_mesh();
}

}  // namespace

Mesh mesh_cad(const Problem& problem, Workspace& workspace, const Attempt& attempt) {
  const double unit = workspace.unit;
  std::vector<std::string> warnings;
  const Survey bodies = build_bodies(problem, workspace, warnings);
  refuse_open_solids(problem, workspace);
  refuse_any(size_issues(problem, solids_layout(bodies)));
  refuse_too_fine(problem, bodies);
  const Ball ball = bodies.ball();
  Domain domain = domain_for(problem, ball.radius, attempt.air);
  if (!problem.boundary.radius) domain.air_radius *= attempt.radius_scale;
  Mesh mesh = empty_mesh(ball, domain);
  mesh.warnings = warnings;

  const Fragments fragments = fragment(problem, bodies, mesh, unit);
  refuse_any(contact_issues(problem, surveyed_layout(problem, bodies, fragments.contacts)));
  const double reach = attempt.air == Air::meshed ? mesh.outer_radius : 3 * ball.radius;
  generate(problem, fragments, unit, std::min(0.7 * reach, domain.largest_element.value_or(reach)),
           attempt);
  MeshReader reader(unit, ball.center);
  mesh.body_volumes.assign(problem.bodies.size(), 0);
  for (const auto& [volume, region] : fragments.regions) {
    if (reader.add_volume(volume, region, mesh) == 0)
      throw std::runtime_error("a volume got no elements");
    if (region >= 0) mesh.body_volumes[region] += mass_of(3, volume) * std::pow(unit, 3);
  }
  for (const std::set<int>& faces : fragments.terminal_faces) {
    std::vector<Triangle>& triangles = mesh.terminals.emplace_back();
    for (const int face : faces)
      std::ranges::copy(reader.triangles(face), std::back_inserter(triangles));
  }
  for (size_t body = 0; body < problem.bodies.size(); ++body) {
    if (mesh.body_volumes[body] > 0) continue;
    mesh.warnings.push_back(
        fmt::format("{}: body {} lies entirely inside other bodies, which replace it.",
                    problem.bodies[body].place, quote(problem.bodies[body].name)));
  }
  return mesh;
}

}  // namespace stray
