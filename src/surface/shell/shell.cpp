#include "surface/shell/shell.h"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <set>

#include "fem/spaces/quadrature.h"

namespace stray::surface {
namespace {

double curved_area(const Topology& topology, const Side& side) {
  static const std::array rules{face_rule(0, 2), face_rule(1, 2), face_rule(2, 2), face_rule(3, 2)};
  const ElementMap element(topology, side.tet);
  double area = 0;
  for (size_t q = 0; const Barycentric& point : rules[side.face].points)
    area += rules[side.face].weights[q++] * element.at(point).area_normal(side.face).norm();
  return area;
}

/// Chords cut off a convex surface, which would raise L and R and lower C to first order. So each
/// vertex moves until its triangles lie, in the mean, on the curved faces.
std::vector<Vector3> inflated_vertices(const Shell& shell, std::vector<double>& gaps) {
  // Chosen: the damping keeps a vertex from sliding along a smooth surface.
  // A vertex moves by at most a share of the narrowest triangle at it, so that none folds.
  constexpr double damping = 0.1, most_of_width = 0.25;
  constexpr int rounds = 3;
  const Topology& topology = shell.topology;
  std::vector<Vector3> normals, moves(topology.vertex_count(), Vector3::Zero());
  std::vector<Matrix3> stiffness(moves.size(), Matrix3::Zero());
  std::vector<double> reaches(moves.size(), HUGE_VAL);
  for (int t = 0; t < shell.size(); ++t) {
    const auto [a, b, c] = shell.triangles[t];
    const Vector3 u = topology.position(b) - topology.position(a),
                  v = topology.position(c) - topology.position(a), normal = u.cross(v).normalized();
    const double width = u.cross(v).norm() / std::max({u.norm(), v.norm(), (u - v).norm()});
    double gap = 0;
    for (const int edge : shell.edges[t]) gap += normal.dot(topology.bulges[edge]) / 3;
    normals.push_back(normal), gaps.push_back(gap);
    for (const int vertex : shell.triangles[t]) {
      stiffness[vertex] +=
          shell.areas[t] * (normal * normal.transpose() + damping * Matrix3::Identity());
      reaches[vertex] = std::min(reaches[vertex], most_of_width * width);
    }
  }
  const auto left = [&](int t) {
    double gap = gaps[t];
    for (const int vertex : shell.triangles[t]) gap -= normals[t].dot(moves[vertex]) / 3;
    return gap;
  };
  for (int round = 0; round < rounds; ++round) {
    std::vector<Vector3> pulls(moves.size(), Vector3::Zero());
    for (int t = 0; t < shell.size(); ++t) {
      for (const int vertex : shell.triangles[t])
        pulls[vertex] += shell.areas[t] * left(t) * normals[t];
    }
    for (size_t vertex = 0; vertex < moves.size(); ++vertex) {
      if (pulls[vertex].isZero(0)) continue;
      moves[vertex] += stiffness[vertex].inverse() * pulls[vertex];
      moves[vertex] *= std::min(1.0, reaches[vertex] / moves[vertex].norm());
    }
  }
  for (int t = 0; t < shell.size(); ++t) gaps[t] = left(t);
  for (int vertex = 0; vertex < topology.vertex_count(); ++vertex)
    moves[vertex] += topology.position(vertex);
  return moves;
}

}  // namespace

bool takes_part(const Problem& problem, int body) {
  const Material& material = problem.bodies[body].material;
  return material.is_metal() ||
         (problem.physics != Physics::mqs && nominal_permittivity(material) > 1);
}

Mesh without_idle_bodies(const Problem& problem, Mesh mesh) {
  if (std::erase_if(mesh.tetrahedra,
                    [&](const Tetrahedron& tet) { return !takes_part(problem, tet.region); }) == 0)
    return mesh;
  std::set<std::pair<int, int>> edges;
  for (const Tetrahedron& tet : mesh.tetrahedra) {
    for (const auto& [i, j] : local_edges)
      edges.insert(std::minmax(tet.vertices[i], tet.vertices[j]));
  }
  std::erase_if(mesh.curved_edges, [&](const CurvedEdge& edge) {
    return !edges.contains(std::minmax(edge.vertices[0], edge.vertices[1]));
  });
  std::vector<int> numbers(mesh.vertices.size(), -1);
  std::vector<Point> kept;
  const auto renumber = [&](auto& corners) {
    for (int& vertex : corners) {
      if (numbers[vertex] < 0)
        numbers[vertex] = static_cast<int>(kept.size()), kept.push_back(mesh.vertices[vertex]);
      vertex = numbers[vertex];
    }
  };
  for (Tetrahedron& tet : mesh.tetrahedra) renumber(tet.vertices);
  for (CurvedEdge& edge : mesh.curved_edges) renumber(edge.vertices);
  for (std::vector<Triangle>& terminal : mesh.terminals) std::ranges::for_each(terminal, renumber);
  mesh.vertices = std::move(kept);
  return mesh;
}

Shell::Shell(const Problem& its_problem, Mesh mesh)
    : problem(its_problem),
      topology(std::move(mesh)),
      metal(problem, topology),
      sides(metal.surface),
      of_face(topology.face_count(), -1) {
  for (const auto& [first, second] : topology.sides) {
    if (second.tet < 0 && !metal.entities[topology.tet_entity(first.tet)]) sides.push_back(first);
  }
  for (const Side& side : sides) {
    of_face[topology.tet_faces[side.tet][side.face]] = static_cast<int>(triangles.size());
    const Triangle& corners = triangles.emplace_back(outward_triangle(topology, side));
    std::array<int, 3>& opposite = edges.emplace_back();
    for (const int local : edges_of_local_face[side.face]) {
      const int edge = topology.tet_edges[side.tet][local];
      for (int k = 0; k < 3; ++k) {
        if (std::ranges::count(topology.edges[edge], corners[k]) == 0) opposite[k] = edge;
      }
    }
    areas.push_back(curved_area(topology, side));
  }
  const std::vector<Vector3> places = inflated_vertices(*this, gaps);
  for (const auto& [a, b, c] : triangles)
    panels.push_back({point_of(places[a]), point_of(places[b] - places[a]),
                      point_of(places[c] - places[a]), true});
}

Vector3 Shell::side_vector(int triangle, int corner) const {
  const Vector3 u = vector_of(panels[triangle].u), v = vector_of(panels[triangle].v);
  return corner == 0 ? Vector3(v - u) : corner == 1 ? Vector3(-v) : u;
}

Matrix3 Shell::coordinate_gradients(int triangle) const {
  const Vector3 twice_area = vector_of(panels[triangle].u).cross(vector_of(panels[triangle].v));
  Matrix3 gradients;
  for (int k = 0; k < 3; ++k)
    gradients.col(k) = twice_area.cross(side_vector(triangle, k)) / twice_area.squaredNorm();
  return gradients;
}

double Shell::width(int triangle) const {
  double longest = 0;
  for (int k = 0; k < 3; ++k) longest = std::max(longest, side_vector(triangle, k).norm());
  return 2 * panels[triangle].area() / longest;
}

Block Shell::branch_feeds(std::span<const Branch> branches) const {
  Block feeds = zeros(metal_size(), std::ssize(branches));
  const auto add = [&](int terminal, int branch, double current) {
    if (terminal == reference_terminal) return;
    double area = 0;
    for (const int face : topology.terminal_faces[terminal]) area += areas[of_face[face]];
    for (const int face : topology.terminal_faces[terminal])
      feeds(of_face[face], branch) += current * areas[of_face[face]] / area;
  };
  for (int k = 0; k < branches.size(); ++k) add(branches[k].from, k, 1), add(branches[k].to, k, -1);
  return feeds;
}

}  // namespace stray::surface
