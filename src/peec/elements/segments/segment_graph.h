#pragma once

#include "driver/terminal_topology.h"
#include "peec/kernels/filament.h"
#include "problem/problem.h"

namespace stray::peec {

enum class Profile {
  rectangle,
  circle,
  slab,  ///< a strip of a plane, with more metal on both of its sides
};

/// A straight piece of metal between two equipotential sections.
struct Bar {
  int from, to;  ///< nodes
  Filament shape;
  Profile profile;
  double conductivity;
  FilamentGrid grid;
  int body;  ///< the body, segment or plane that it comes from

  /// How much longer or shorter it may be than the solid metal that it stands for.
  double uncertain_length = 0;
  double clearance = 1e300;  ///< to the nearest bar that runs beside it

  /// Whether each end is a face of a solid, and not a node that the model calls equipotential.
  std::array<bool, 2> has_face{};

  /// At a bend, a line at the offset x from the axis runs on by mitre · x past that end.
  std::array<Point, 2> mitres{};

  /// How much shorter a chamfer is than the corner that it stands for.
  double cut_length = 0;

  /// The length whose charge is uncertain, because it crosses a bar that cannot mirror it.
  double crossing_length = 0;

  int face_count() const { return static_cast<int>(std::ranges::count(has_face, true)); }
  /// For each metre. The field of a face reaches further than a very short bar does.
  double face_density() const { return face_count() / std::max(length(), shape.section_size()); }
  double thickness() const { return 2 * std::min(shape.half[1], shape.half[2]); }
  double length() const { return 2 * shape.half[0]; }
  /// Its lowest and its highest z.
  Pair heights() const { return {shape.center[2] - height() / 2, shape.center[2] + height() / 2}; }
  /// How far it extends in z.
  double height() const {
    if (profile != Profile::circle) return 2 * shape.reach(2);
    return length() * std::abs(shape.along[2]) +
           2 * shape.half[1] * std::hypot(shape.along[0], shape.along[1]);
  }
};

/// The metal as a graph of bars: the partial elements of the PEEC method.
struct SegmentGraph {
  int node_count = 0;
  std::vector<Bar> bars;
  std::vector<int> terminal_nodes;
  std::vector<std::string> body_names, body_places;

  /// Renumbers the nodes, with one for each set that `root` maps together, and leaves out those
  /// without a bar. A terminal on one of those gets −1.
  void merge_nodes(const std::vector<int>& root);

  /// Gives a mitre to each two bars that meet alone at a node. Without it the inside of a bend is
  /// as long as its outside, and the eddy currents of a coil see only half of its field.
  void mitre_bends(const std::function<bool(const Bar&)>& takes_mitre);

  /// Cuts bar k into `pieces[k]` of equal length.
  SegmentGraph divided(const std::vector<int>& pieces) const;

  Point place_of(int node) const;

  /// How many bars end at each node.
  std::vector<int> degrees() const;

  /// The diagonal of the box about the metal.
  double size() const;
};

/// A bar's shape. `across` is a unit vector perpendicular to it.
Filament bar_between(const Point& start, const Point& end, const Point& across, const Pair& size);

/// A filament that lies along a bar about `axis`, cut to that bar's `mitres`.
Filament mitred(Filament filament, const Point& axis, const std::array<Point, 2>& mitres);

struct GraphConductors {
  TerminalTopology terminals;
  std::vector<int> of_node;
  std::vector<double> lengths;  ///< of all the bars of each
};

/// Refuses terminals that are off the metal, or shorted to each other.
GraphConductors find_conductors(const Problem& problem, const SegmentGraph& graph);

struct Ball {
  Point center;
  double radius;
};

/// Grows to hold the boxes that it is given.
struct BoundingBox {
  Point low{HUGE_VAL, HUGE_VAL, HUGE_VAL}, high = -1.0 * low;

  void add(const Point& center, const Point& half = {});
  Ball ball() const { return {0.5 * (low + high), norm(high - low) / 2}; }
};

/// About the bounding box of each conductor.
std::vector<Ball> conductor_balls(const SegmentGraph& graph, const GraphConductors& conductors);

}  // namespace stray::peec
