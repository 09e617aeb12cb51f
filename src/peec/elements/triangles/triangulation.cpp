// The only file that includes CGAL.
#include "peec/elements/triangles/triangulation.h"

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include <deque>

namespace stray::peec {
namespace {

using namespace polygons;

struct FaceMark {
  int depth = -1;  ///< the outlines between it and the outside: odd within the metal
  int number = -1;
};

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Cdt = CGAL::Constrained_Delaunay_triangulation_2<
    Kernel,
    CGAL::Triangulation_data_structure_2<
        CGAL::Triangulation_vertex_base_with_info_2<int, Kernel>,
        CGAL::Constrained_triangulation_face_base_2<
            Kernel, CGAL::Triangulation_face_base_with_info_2<FaceMark, Kernel>>>,
    CGAL::Exact_predicates_tag>;
using Face = Cdt::Face_handle;
using Vertex = Cdt::Vertex_handle;

/// Aspect ratios of triangles. Current runs along an outline, so a triangle there may have the
/// first ratio at the start, and the second after refinement. Others are split at the third.
/// Chosen.
constexpr double outline_aspect = 6, shallow_aspect = 14, inner_aspect = 9;

constexpr int most_rounds = 60;

Pair place_of(Vertex vertex) {
  return {vertex->point().x(), vertex->point().y()};
}
Pair corner(Face face, int k) {
  return place_of(face->vertex(k % 3));
}
Pair middle(Face face, int side) {
  return 0.5 * (corner(face, side + 1) + corner(face, side + 2));
}
double length(Face face, int side) {
  return norm(corner(face, side + 2) - corner(face, side + 1));
}
double area_of(Face face) {
  return cross(corner(face, 1) - corner(face, 0), corner(face, 2) - corner(face, 0)) / 2;
}
double aspect(Face face, int side) {
  return std::pow(length(face, side), 2) / (2 * area_of(face));
}
bool is_metal(Face face) {
  return face->info().depth % 2 == 1;
}

/// With `on_outline`, only the sides on the outline count, and it is −1 if there are none.
int longest_side(Face face, bool on_outline = false) {
  int best = -1;
  for (int k = 0; k < 3; ++k) {
    if ((!on_outline || face->is_constrained(k)) &&
        (best < 0 || length(face, k) > length(face, best)))
      best = k;
  }
  return best;
}

}  // namespace

class Triangulation::Delaunay {
 public:
  Delaunay(const Polygon& polygon, double shortest) : shortest_(shortest) {
    // A surrounding box keeps the outline off the hull, whose edges could not be split safely.
    const Bounds bounds = bounds_of(polygon[0]);
    const Pair margin{norm(bounds.size()), norm(bounds.size())};
    for (const auto& [x, y] : Bounds{bounds.low - margin, bounds.high + margin}.corners())
      cdt.insert({x, y});
    for (const Ring& ring : polygon) {
      std::vector<Vertex> vertices;
      for (const auto& [x, y] : ring)
        vertices.push_back(cdt.insert({x, y}, vertices.empty() ? Face() : vertices.back()->face()));
      for (size_t k = 0, j = ring.size() - 1; k < ring.size(); j = k++) {
        if (vertices[j] != vertices[k]) cdt.insert_constraint(vertices[j], vertices[k]);
      }
    }
    mark_depths();
  }

  void improve(double longest) {
    for (int round = 0; round < most_rounds; ++round) {
      std::multimap<double, std::array<Vertex, 3>, std::greater<>> poor;
      for (const Face face : cdt.finite_face_handles()) {
        if (is_metal(face) && side_to_split(face, longest) >= 0)
          poor.emplace(length(face, longest_side(face)),
                       std::array{face->vertex(0), face->vertex(1), face->vertex(2)});
      }
      if (poor.empty()) return;
      for (const auto& [size, v] : poor) {
        Face face;
        if (cdt.is_face(v[0], v[1], v[2], face)) split(face, side_to_split(face, longest));
      }
    }
  }

  /// Returns whether it split anything.
  bool enforce(const SizeConstraint& constraint) {
    const Face face = cdt.locate({constraint.at[0], constraint.at[1]},
                                 hint_ == Vertex() ? Face() : hint_->face());
    hint_ = face->vertex(0);
    if (cdt.is_infinite(face) || !is_metal(face) || area_of(face) <= constraint.area) return false;
    const int side = longest_side(face);
    if (length(face, side) < 2 * shortest_) return false;
    return split(face, side), true;
  }

  Cdt cdt;

 private:
  void mark_depths() {
    std::deque<std::pair<Face, int>> open{{cdt.infinite_face(), 0}};
    while (!open.empty()) {
      const auto [face, depth] = open.front();
      open.pop_front();
      if (face->info().depth >= 0) continue;
      face->info().depth = depth;
      for (int k = 0; k < 3; ++k)
        face->is_constrained(k) ? open.emplace_back(face->neighbor(k), depth + 1)
                                : open.emplace_front(face->neighbor(k), depth);
    }
  }

  int side_to_split(Face face, double longest) const {
    const int side = longest_side(face), wall = longest_side(face, true);
    if (wall >= 0 && aspect(face, wall) > outline_aspect && length(face, wall) > 4 * shortest_)
      return wall;
    const bool is_sliver = aspect(face, side) > inner_aspect && length(face, side) > 8 * shortest_;
    return is_sliver || length(face, side) > longest ? side : -1;
  }

  bool is_too_near(Face face, int side, const Pair& at) const {
    return face->is_constrained(side) &&
           distance_to_segment(at, corner(face, side + 1), corner(face, side + 2)) <
               length(face, side) / shallow_aspect;
  }

  /// Splits a side at its middle. If that is very near the outline, the outline is split instead.
  void split(Face face, int side) {
    const Pair wanted = middle(face, side);
    for (const Face near : {face, face->neighbor(side)}) {
      for (int k = 0; k < 3 && !face->is_constrained(side); ++k) {
        if (is_too_near(near, k, wanted)) face = near, side = k;
      }
    }
    const Pair at = middle(face, side);
    const Vertex end = face->is_constrained(side) ? face->vertex(Cdt::cw(side)) : Vertex();
    mark_about(cdt.insert({at[0], at[1]}, Cdt::EDGE, face, side), end);
  }

  /// All that changed lies about the new vertex. On an outline, the metal is left of the way to
  /// `ahead`.
  void mark_about(Vertex vertex, Vertex ahead = {}) {
    Cdt::Face_circulator face = cdt.incident_faces(vertex);
    while (ahead != Vertex() && face->vertex(Cdt::ccw(face->index(vertex))) != ahead) ++face;
    const Cdt::Face_circulator first = face;
    int depth = 1;
    do {
      face->info().depth = depth;
      if (face->is_constrained(Cdt::ccw(face->index(vertex)))) depth = 0;
    } while (++face != first);
  }

  double shortest_;
  Vertex hint_;
};

Triangulation::Triangulation(const Polygon& polygon, double shortest, double longest)
    : delaunay_(std::make_unique<Delaunay>(polygon, shortest)) {
  delaunay_->improve(longest);
}

Triangulation::Triangulation(Triangulation&&) noexcept = default;
Triangulation& Triangulation::operator=(Triangulation&&) noexcept = default;
Triangulation::~Triangulation() = default;

void Triangulation::refine(std::vector<SizeConstraint> constraints) {
  for (int round = 0; round < most_rounds && !constraints.empty(); ++round)
    std::erase_if(constraints, [&](const SizeConstraint& constraint) {
      return !delaunay_->enforce(constraint);
    });
}

Triangulation::Triangles Triangulation::triangles() const {
  const Cdt& cdt = delaunay_->cdt;
  Triangles all;
  for (const Vertex vertex : cdt.finite_vertex_handles()) vertex->info() = -1;
  int count = 0;
  for (const Face face : cdt.all_face_handles()) {
    // A triangle without area lies between corners that are in line.
    const bool counts = !cdt.is_infinite(face) && is_metal(face) &&
                        area_of(face) > 1e-7 * std::pow(length(face, longest_side(face)), 2);
    face->info().number = counts ? count++ : -1;
  }
  for (const Face face : cdt.finite_face_handles()) {
    if (face->info().number < 0) continue;
    auto &corners = all.corners.emplace_back(), &neighbours = all.neighbours.emplace_back();
    for (int k = 0; k < 3; ++k) {
      int& number = face->vertex(k)->info();
      if (number < 0)
        number = static_cast<int>(all.points.size()), all.points.push_back(corner(face, k));
      corners[k] = number, neighbours[k] = face->neighbor(k)->info().number;
    }
  }
  return all;
}

}  // namespace stray::peec
