#include "geometry/survey/far_ends.h"

#include <algorithm>
#include <limits>
#include <map>
#include <queue>

#include "geometry/mesh/triangle.h"

namespace stray {
namespace {

using Eigen::Vector3d;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// Where a ray into the metal from the middle of `start` comes out again.
const Facet* facet_behind(const Facet& start, const std::vector<const Facet*>& facets) {
  const auto normal = [](const Facet& f) -> Vector3d { return (f[1] - f[0]).cross(f[2] - f[0]); };
  const Vector3d from = (start[0] + start[1] + start[2]) / 3, ray = -normal(start);
  const Facet* nearest = &start;
  double least = infinity;
  for (const Facet* facet : facets) {
    const Vector3d outward = normal(*facet);
    const double reach = outward.dot((*facet)[0] - from) / outward.dot(ray);
    if (outward.dot(ray) > 0 && reach > 0 && reach < least &&
        lies_over(*facet, from + reach * ray, 0))
      nearest = facet, least = reach;
  }
  return nearest;
}

/// Paths along the sides of the facets, and some through the metal, without which the bottom of a
/// hole would seem far away.
class Paths {
 public:
  void add(const SurveySolid& solid) {
    std::vector<const Facet*> facets;
    for (const SurveyFace& face : solid.faces) {
      for (const Facet& facet : face.facets) {
        facets.push_back(&facet);
        for (int k = 0; k < 3; ++k) {
          const int vertex = number_of(facet[k]);
          link(vertex, number_of(facet[(k + 1) % 3]));
          of_face_[&face].push_back(vertex);
        }
      }
    }
    for (size_t k = 0; k < facets.size(); k += 1 + facets.size() / 500)
      link(number_of((*facets[k])[0]), number_of((*facet_behind(*facets[k], facets))[0]));
  }

  /// Solids are faceted each by itself, so their paths need a bridge.
  void bridge(const SurveySolid& a, const SurveySolid& b) {
    const auto nearest = [&](const SurveySolid& solid, const Vector3d& place) {
      int best = of_face_[&solid.faces[0]][0];
      for (const SurveyFace& face : solid.faces) {
        for (const int vertex : of_face_[&face]) {
          if ((places_[vertex] - place).norm() < (places_[best] - place).norm()) best = vertex;
        }
      }
      return best;
    };
    const int on_b = nearest(b, places_[nearest(a, a.box().intersection(b.box()).center())]);
    link(nearest(a, places_[on_b]), on_b);
  }

  /// How far from `start` each face begins.
  std::map<const SurveyFace*, double> distances(const End& start) const {
    std::vector<double> way(places_.size(), infinity);
    std::priority_queue<std::pair<double, int>> front;
    for (const SurveyFace* face : start) {
      for (const int vertex : of_face_.at(face)) front.emplace(0, vertex);
    }
    while (!front.empty()) {
      const auto [minus_way, vertex] = front.top();
      front.pop();
      if (way[vertex] < infinity) continue;
      way[vertex] = -minus_way;
      for (const int next : neighbours_[vertex])
        front.emplace(minus_way - (places_[next] - places_[vertex]).norm(), next);
    }
    std::map<const SurveyFace*, double> least;
    for (const auto& [face, vertices] : of_face_) {
      const double found = way[std::ranges::min(vertices, {}, [&](int k) { return way[k]; })];
      least[face] = found < infinity ? found : 0;
    }
    return least;
  }

 private:
  int number_of(const Vector3d& place) {
    const auto [entry, fresh] = numbers_.emplace(point_of(place), places_.size());
    if (fresh) places_.push_back(place), neighbours_.emplace_back();
    return entry->second;
  }

  void link(int a, int b) {
    neighbours_[a].push_back(b);
    neighbours_[b].push_back(a);
  }

  std::map<Point, int> numbers_;
  std::vector<Vector3d> places_;
  std::vector<std::vector<int>> neighbours_;
  std::map<const SurveyFace*, std::vector<int>> of_face_;
};

/// Alike, in one plane across an axis, and no farther apart than a few times their size.
bool side_by_side(const SurveyFace& a, const SurveyFace& b) {
  const double size = b.box().diagonal().norm();
  return a.flat && b.flat && a.normal.dot(b.normal) > 1 - 1e-9 &&
         b.normal.cwiseAbs().maxCoeff() > 1 - 1e-9 &&
         std::abs(b.normal.dot(a.point - b.point)) < 1e-6 * size &&
         a.box().exteriorDistance(b.box()) < 3 * size;
}

}  // namespace

std::vector<End> far_ends(const Survey& survey, const std::vector<int>& members,
                          const std::vector<Contact>& contacts) {
  Paths paths;
  std::map<int, std::vector<int>> neighbours;
  for (const int member : members) paths.add(survey.solids[member]);
  for (const auto& [first, second, over_area, overlap] : contacts) {
    if (std::ranges::count(members, first) == 0 || std::ranges::count(members, second) == 0)
      continue;
    paths.bridge(survey.solids[first], survey.solids[second]);
    neighbours[first].push_back(second);
    neighbours[second].push_back(first);
  }
  std::vector<const SurveyFace*> exposed;
  for (const int member : members) {
    for (const SurveyFace& face : survey.solids[member].faces) {
      const Vector3d outside = face.point + 1e-3 * std::sqrt(face.area) * face.normal;
      if (std::ranges::none_of(neighbours[member],
                               [&](int other) { return survey.solids[other].contains(outside); }))
        exposed.push_back(&face);
    }
  }
  if (exposed.size() < 2) return std::vector<End>(exposed.size(), exposed);

  const auto farthest = [&](const End& start) {
    auto way = paths.distances(start);
    const double most = way[std::ranges::max(exposed, {}, [&](auto* face) { return way[face]; })];
    // Of the faces that are nearly the farthest, the largest flat one makes the best contact.
    const SurveyFace* best = std::ranges::max(exposed, {}, [&](const SurveyFace* face) {
      return std::tuple{face != start[0] && way[face] >= 0.97 * most, face->flat, face->area};
    });
    End end{best};
    std::ranges::copy_if(exposed, std::back_inserter(end), [&](const SurveyFace* face) {
      return face != best && way[face] > 0.9 * most && side_by_side(*face, *best);
    });
    return end;
  };
  std::vector<End> ends{farthest(farthest({std::ranges::min(exposed, {}, &SurveyFace::area)}))};
  ends.push_back(farthest(ends[0]));
  std::ranges::sort(ends, {}, [](const End& end) { return end[0]->point.sum(); });
  return ends;
}

}  // namespace stray
