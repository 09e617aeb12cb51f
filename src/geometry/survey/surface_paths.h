#pragma once

#include <map>

#include "geometry/survey/survey.h"

namespace stray {

/// Shortest paths, by Dijkstra's algorithm, along the sides of the facets. Some links go through
/// the metal, without which the bottom of a hole would seem far away.
class SurfacePaths {
 public:
  using Distances = std::map<const SurveyFace*, double>;

  /// The solid must outlive this.
  void add(const SurveySolid& solid);

  /// Solids are faceted each by itself, so their paths need a bridge.
  void bridge(const SurveySolid& a, const SurveySolid& b);

  /// How far from `start` each face begins.
  Distances distances(const std::vector<const SurveyFace*>& start) const;
  Distances distances(const std::vector<Eigen::Vector3d>& corners) const;

 private:
  Distances distances_from(const std::vector<int>& vertices) const;
  int number_of(const Eigen::Vector3d& place);
  void link(int a, int b);

  std::map<Point, int> numbers_;
  std::vector<Eigen::Vector3d> places_;
  std::vector<std::vector<int>> neighbours_;
  std::map<const SurveyFace*, std::vector<int>> of_face_;
};

}  // namespace stray
