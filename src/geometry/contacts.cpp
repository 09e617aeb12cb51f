#include "geometry/contacts.h"

#include <algorithm>
#include <map>
#include <set>

#include "geometry/archive.h"
#include "geometry/cad_bodies.h"
#include "geometry/isolation.h"
#include "mesh/triangle.h"

namespace stray {
namespace {

using Eigen::AlignedBox3d;
using Eigen::Vector3d;

class ContactList {
 public:
  /// Each two of `owners` share something.
  void add(const std::set<int>& owners, bool over_area, double volume) {
    for (const int second : owners) {
      for (auto first = owners.begin(); *first < second; ++first) {
        Contact& contact =
            contacts_.try_emplace({*first, second}, Contact{*first, second}).first->second;
        contact.over_area = contact.over_area || over_area;
        contact.overlap += volume;
      }
    }
  }

  std::vector<Contact> list() const {
    std::vector<Contact> contacts;
    for (const auto& entry : contacts_) contacts.push_back(entry.second);
    return contacts;
  }

 private:
  std::map<std::pair<int, int>, Contact> contacts_;
};

/// Cuts the solids by each other, and sees which own each volume, face, curve and point.
std::vector<Contact> cad_contacts(const Survey& survey, double unit) {
  Entities solids, pieces;
  for (const SurveySolid& solid : survey.solids) solids.emplace_back(3, solid.id);
  std::vector<Entities> pieces_of;
  occ::fragment(solids, {}, pieces, pieces_of);
  occ::synchronize();
  std::map<int, std::set<int>> owners;
  for (int k = 0; k < solids.size(); ++k) {
    for (const auto& piece : pieces_of.at(k)) owners[piece.second].insert(k);
  }
  ContactList contacts;
  for (int dimension = 3; dimension >= 0; --dimension) {
    std::map<int, std::set<int>> below;
    for (const auto& [tag, own] : owners) {
      double volume = 0;
      if (dimension == 3 && own.size() > 1) occ::getMass(3, tag, volume);
      contacts.add(own, dimension >= 2, volume * std::pow(unit, 3));
      if (dimension == 0) continue;
      for (const int part : boundary_of(dimension, tag)) below[part].insert(own.begin(), own.end());
    }
    owners = std::move(below);
  }
  return contacts.list();
}

/// In a finished mesh, solids meet where they share a face or a vertex.
std::vector<Contact> mesh_contacts(const Survey& survey) {
  std::map<int, std::set<int>> of_face;
  std::map<Point, std::set<int>> of_vertex;
  for (int k = 0; k < survey.solids.size(); ++k) {
    for (const SurveyFace& face : survey.solids[k].faces) {
      of_face[face.id].insert(k);
      for (const Facet& facet : face.facets) {
        for (const Vector3d& x : facet) of_vertex[point_of(x)].insert(k);
      }
    }
  }
  ContactList contacts;
  for (const auto& face : of_face) contacts.add(face.second, true, 0);
  for (const auto& vertex : of_vertex) contacts.add(vertex.second, false, 0);
  return contacts.list();
}

std::vector<Contact> contacts_here(const Model& model, const Survey& survey) {
  const Workspace workspace = open_geometry(model);
  if (!workspace.is_cad) return mesh_contacts(survey);
  std::vector<std::string> warnings;
  if (!model.bodies.empty()) build_bodies(model, workspace.unit, warnings);
  return cad_contacts(survey, workspace.unit);
}

struct BoxedFacet {
  const Facet* corners;
  AlignedBox3d box;
};

std::vector<BoxedFacet> facets_near(const SurveySolid& solid, const AlignedBox3d& region,
                                    double limit) {
  std::vector<BoxedFacet> near;
  for (const SurveyFace& face : solid.faces) {
    for (const Facet& facet : face.facets) {
      const AlignedBox3d box = AlignedBox3d(facet[0]).extend(facet[1]).extend(facet[2]);
      if (box.exteriorDistance(region) < limit) near.push_back({&facet, box});
    }
  }
  return near;
}

/// Two triangles are nearest at a corner of one, or where two sides pass each other.
void narrow(Gap& gap, const Facet& a, const Facet& b) {
  const auto offer = [&](const Vector3d& from, const Facet& other) {
    const Vector3d to = nearest_on_triangle(other, from);
    if ((to - from).norm() < gap.width) gap = {(to - from).norm(), (to + from) / 2};
  };
  for (int i = 0; i < 3; ++i) {
    offer(a[i], b);
    offer(b[i], a);
    for (int j = 0; j < 3; ++j) {
      const Vector3d u = a[(i + 1) % 3] - a[i], v = b[(j + 1) % 3] - b[j], n = u.cross(v);
      const double along = (b[j] - a[i]).cross(v).dot(n) / n.squaredNorm();
      if (along > 0 && along < 1) offer(a[i] + along * u, b);
    }
  }
}

}  // namespace

std::vector<Contact> find_contacts(const Model& model, const Survey& survey) {
  std::vector<Contact> contacts;
  if (survey.solids.size() < 2) return contacts;
  const auto work = [&] { return Archive::pack(contacts_here(model, survey)); };
  Archive::unpack(run_isolated(work, model.mesh.time_limit), contacts);
  return contacts;
}

std::optional<Gap> gap_between(const SurveySolid& a, const SurveySolid& b, double limit) {
  Gap gap{limit, Vector3d::Zero()};
  const std::vector<BoxedFacet> others = facets_near(b, a.box(), limit);
  for (const BoxedFacet& one : facets_near(a, b.box(), limit)) {
    for (const BoxedFacet& other : others) {
      if (one.box.squaredExteriorDistance(other.box) < 0.999 * gap.width * gap.width)
        narrow(gap, *one.corners, *other.corners);
    }
  }
  return gap.width < limit ? std::optional(gap) : std::nullopt;
}

}  // namespace stray
