#include <algorithm>
#include <map>
#include <set>

#include "geometry/mesher/cad_bodies.h"

namespace stray {
namespace {

using Eigen::Vector3d;

class ContactList {
 public:
  /// Records a contact between each two of `owners`.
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

}  // namespace

std::vector<Contact> contacts_of_pieces(const Survey& survey,
                                        const std::vector<Entities>& pieces_of, double unit) {
  std::map<int, std::set<int>> owners;
  for (int k = 0; k < survey.solids.size(); ++k) {
    for (const auto& piece : pieces_of.at(k)) owners[piece.second].insert(k);
  }
  ContactList contacts;
  for (int dimension = 3; dimension >= 0; --dimension) {
    std::map<int, std::set<int>> below;
    for (const auto& [tag, own] : owners) {
      const double volume = dimension == 3 && own.size() > 1 ? mass_of(3, tag) : 0;
      contacts.add(own, dimension >= 2, volume * std::pow(unit, 3));
      if (dimension == 0) continue;
      for (const int bound : boundary_of(dimension, tag))
        below[bound].insert(own.begin(), own.end());
    }
    owners = std::move(below);
  }
  return contacts.list();
}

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

std::vector<Contact> cad_contacts(const Survey& survey, double unit) {
  Entities solids, pieces;
  for (const SurveySolid& solid : survey.solids) solids.emplace_back(3, solid.id);
  std::vector<Entities> pieces_of;
  occ::fragment(solids, {}, pieces, pieces_of);
  occ::synchronize();
  return contacts_of_pieces(survey, pieces_of, unit);
}

}  // namespace stray
