#include "geometry/survey/surface_paths.h"

#include <algorithm>
#include <queue>

#include "geometry/survey/face_graph.h"

namespace stray {

using Eigen::Vector3d;

void SurfacePaths::add(const SurveySolid& solid) {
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
    link(number_of((*facets[k])[0]), number_of((*exit_behind(*facets[k], solid).facet)[0]));
}

void SurfacePaths::bridge(const SurveySolid& a, const SurveySolid& b) {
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

SurfacePaths::Distances SurfacePaths::distances(const std::vector<const SurveyFace*>& start) const {
  std::vector<int> vertices;
  for (const SurveyFace* face : start)
    std::ranges::copy(of_face_.at(face), std::back_inserter(vertices));
  return distances_from(vertices);
}

SurfacePaths::Distances SurfacePaths::distances(const std::vector<Vector3d>& corners) const {
  std::vector<int> vertices;
  for (const Vector3d& corner : corners) vertices.push_back(numbers_.at(point_of(corner)));
  return distances_from(vertices);
}

SurfacePaths::Distances SurfacePaths::distances_from(const std::vector<int>& vertices) const {
  std::vector<double> way(places_.size(), HUGE_VAL);
  std::priority_queue<std::pair<double, int>> front;
  for (const int vertex : vertices) front.emplace(0, vertex);
  while (!front.empty()) {
    const auto [minus_way, vertex] = front.top();
    front.pop();
    if (way[vertex] < HUGE_VAL) continue;
    way[vertex] = -minus_way;
    for (const int next : neighbours_[vertex]) {
      if (way[next] == HUGE_VAL)
        front.emplace(minus_way - (places_[next] - places_[vertex]).norm(), next);
    }
  }
  Distances least;
  for (const auto& [face, own] : of_face_) {
    const double found = way[std::ranges::min(own, {}, [&](int k) { return way[k]; })];
    least[face] = found < HUGE_VAL ? found : 0;
  }
  return least;
}

int SurfacePaths::number_of(const Vector3d& place) {
  const auto [entry, fresh] = numbers_.emplace(point_of(place), places_.size());
  if (fresh) places_.push_back(place), neighbours_.emplace_back();
  return entry->second;
}

void SurfacePaths::link(int a, int b) {
  neighbours_[a].push_back(b);
  neighbours_[b].push_back(a);
}

}  // namespace stray
