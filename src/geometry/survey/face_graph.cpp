#include "geometry/survey/face_graph.h"

#include <algorithm>

#include "geometry/mesh/triangle.h"

namespace stray {

using Eigen::Vector3d;

FaceGraph creases_of(const SurveySolid& solid) {
  struct Wing {
    const SurveyFace* face;
    const Facet* facet;
  };
  std::map<std::pair<Point, Point>, Wing> along;
  FaceGraph graph;
  for (const SurveyFace& face : solid.faces) {
    std::vector<Crease>& own = graph[&face];
    for (const Facet& facet : face.facets) {
      for (int k = 0; k < 3; ++k) {
        const Point from = point_of(facet[k]), to = point_of(facet[(k + 1) % 3]);
        const auto [entry, fresh] = along.try_emplace(std::minmax(from, to), Wing{&face, &facet});
        const Wing& other = entry->second;
        if (other.face == &face || std::ranges::count(own, other.face, &Crease::other) > 0)
          continue;
        const Vector3d a = area_vector(facet), b = area_vector(*other.facet);
        const double turn = std::copysign(std::atan2(a.cross(b).norm(), a.dot(b)),
                                          a.dot(facet[k] - middle(*other.facet)));
        own.push_back({other.face, turn});
        graph[other.face].push_back({&face, turn});
      }
    }
  }
  return graph;
}

Exit exit_behind(const Facet& start, const SurveySolid& solid) {
  const Vector3d from = middle(start), ray = -area_vector(start).normalized();
  Exit nearest{&start, HUGE_VAL};
  for (const SurveyFace& face : solid.faces) {
    for (const Facet& facet : face.facets) {
      const Vector3d outward = area_vector(facet);
      const double depth = outward.dot(facet[0] - from) / outward.dot(ray);
      if (outward.dot(ray) > 0 && depth > 0 && depth < nearest.depth &&
          lies_over(facet, from + depth * ray, 1e-9))
        nearest = {&facet, depth};
    }
  }
  return nearest;
}

}  // namespace stray
