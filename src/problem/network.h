#pragma once

#include <optional>
#include <string>
#include <vector>

#include "problem/material.h"
#include "problem/point.h"

// Metal as a graph, as in FastHenry: segments and planes are joined by the names of their nodes,
// and not where they touch. Each `line` is the model file's, or 0 for `--set`.
namespace stray {

/// An equipotential section.
struct NetworkNode {
  std::string name;
  int line;
  Point place;
  int plane = -1;             ///< on a plane, it is the node of the grid that is nearest
  std::optional<Pair> patch;  ///< or all the nodes in a rectangle of this size
};

/// How `filaments: given` cuts a section across its width and its thickness.
struct FilamentGrid {
  std::array<int, 2> counts{1, 1};
  Pair ratios{2, 2};  ///< of each filament to the next one outward

  auto operator<=>(const FilamentGrid&) const = default;
};

struct Segment {
  std::string name;
  int line;
  Material material;
  int from, to;
  Pair size;  ///< width and thickness; of a round rod, its diameter twice
  bool round = false;
  Point width_direction;  ///< a unit vector, perpendicular to the length
  FilamentGrid filaments;
};

/// A hole or a refinement, with the numbers that FastHenry takes for it. Points come first.
struct PlaneFeature {
  enum class Kind { point, rect, circle, line, decay_rect, trace };
  Kind kind;
  int line;
  std::vector<double> values;

  Point point(int first) const { return {values[first], values[first + 1], values[first + 2]}; }
};

struct UniformGrid {
  std::array<int, 2> cells;
  std::optional<Pair> bar_widths;  ///< of the bars along the first and the second side
  std::vector<PlaneFeature> holes;
};

/// Cells that are bisected recursively.
struct GradedGrid {
  std::array<int, 2> start{1, 1};  ///< the first cells
  bool meshed = false;             ///< every other one of those, in every other row, is a hole
  /// In place of `start`: x or y for a cut across that axis, followed by its upper and then its
  /// lower half, and a dot for a cell.
  std::string tree;
  std::vector<PlaneFeature> refinements;  ///< in the order in which they are made
};

struct Plane {
  std::string name;
  int line;
  Material material;
  std::array<Point, 3> corners;  ///< one after the other, halfway through the thickness
  double thickness;
  FilamentGrid filaments;
  std::optional<UniformGrid> uniform;
  GradedGrid graded;  ///< where it is not uniform
};

/// Nodes that are shorted, however far apart.
struct Joint {
  int line;
  std::vector<int> nodes;
};

struct Network {
  std::vector<NetworkNode> nodes;
  std::vector<Segment> segments;
  std::vector<Plane> planes;
  std::vector<Joint> joints;

  bool empty() const { return segments.empty() && planes.empty(); }
};

/// The model file's word for a kind of feature, and how many numbers it has.
struct FeatureForm {
  const char* word;
  PlaneFeature::Kind kind;
  size_t values;
};

inline const std::vector<FeatureForm> hole_forms{{"point", PlaneFeature::Kind::point, 3},
                                                 {"rect", PlaneFeature::Kind::rect, 6},
                                                 {"circle", PlaneFeature::Kind::circle, 4}};
inline const std::vector<FeatureForm> refinement_forms{
    {"point", PlaneFeature::Kind::point, 5},
    {"line", PlaneFeature::Kind::line, 8},
    {"rect", PlaneFeature::Kind::rect, 7},
    {"decay_rect", PlaneFeature::Kind::decay_rect, 9},
    {"trace", PlaneFeature::Kind::trace, 8}};

}  // namespace stray
