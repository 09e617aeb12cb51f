#include <doctest/doctest.h>

#include <numbers>

#include "fem/mesh/graded_cuts.h"
#include "fem/mesh/quarter_point.h"
#include "fem/mesh/solid_probe.h"
#include "fem/mesh/spanning_tree.h"
#include "fem/mesh/split_edges.h"
#include "fem/spaces/quadrature.h"
#include "geometry/mesh/untangle.h"
#include "helpers/near.h"
#include "test_meshes.h"

using namespace stray;
using namespace stray::testing;

namespace {

double volume(const Topology& topology) {
  const Quadrature rule = tetrahedron_rule(2);
  double sum = 0;
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    const ElementMap element(topology, tet);
    for (size_t q = 0; q < rule.points.size(); ++q)
      sum += rule.weights[q] * std::abs(element.at(rule.points[q]).determinant);
  }
  return sum;
}

int euler_characteristic(const Topology& t) {
  return t.vertex_count() - t.edge_count() + t.face_count() - t.tet_count();
}

/// A quarter of a tube with radii 1 and 2.
Vector3 to_tube(const Vector3& x) {
  const double angle = x[1] * std::numbers::pi / 2;
  return {(1 + x[0]) * std::cos(angle), (1 + x[0]) * std::sin(angle), x[2]};
}

}  // namespace

TEST_CASE("random cuts keep a curved mesh conforming, with its volume and its terminals") {
  Mesh mesh = bent(cube_mesh(3, 0.2), to_tube);
  const Topology first(mesh);
  mesh.terminals.emplace_back();
  for (const Side& side : outer_faces(first))
    mesh.terminals[0].push_back(first.faces[first.tet_faces[side.tet][side.face]]);
  CHECK(volume(first) == near(0.75 * std::numbers::pi, 1e-3));

  std::mt19937 random(3);
  std::uniform_real_distribution<double> place(0.2, 0.8);
  for (int round = 0; round < 3; ++round) {
    const Topology before(mesh);
    std::vector<double> cuts(before.edge_count());
    for (double& cut : cuts) cut = random() % 4 == 0 ? place(random) : 0;
    mesh = split_edges(before, cuts);
    const Topology after(mesh);
    CHECK(after.tet_count() > before.tet_count());
    CHECK(euler_characteristic(after) == 1);
    CHECK(after.terminal_faces[0].size() == outer_faces(after).size());
    CHECK(volume(after) == near(volume(first), 1e-10));
  }
}

TEST_CASE("the tree spans the low ranks on their own") {
  const Topology topology(cube_mesh(3));
  std::vector<int> ranks;
  for (const auto& [a, b] : topology.edges)
    ranks.push_back(topology.position(a)[0] + topology.position(b)[0] > 0);
  const std::vector<char> tree = spanning_tree(topology, ranks);
  int in_face = 0;
  for (int edge = 0; edge < topology.edge_count(); ++edge)
    in_face += tree[edge] && ranks[edge] == 0;
  CHECK(std::ranges::count(tree, true) == topology.vertex_count() - 1);
  CHECK(in_face == 4 * 4 - 1);
}

TEST_CASE("a graded cut brings a sharp edge's neighbours close, and leaves the edge whole") {
  const Topology topology(cube_mesh(4));
  const SharpEdges sharp(topology, outer_faces(topology));
  std::vector<double> radii(topology.vertex_count(), 0.05), cuts(topology.edge_count(), 0.0);
  int held = 0, corners = 0;
  for (int v = 0; v < topology.vertex_count(); ++v)
    held += sharp.holds(v), corners += sharp.is_corner(v);
  CHECK(held == 8 + 12 * 3);
  CHECK(corners == 8);

  const Topology graded(cut_graded(topology, sharp, radii, cuts));
  CHECK(region_volumes(graded).begin()->second == near(1));
  const std::vector<double> reaches = SharpEdges(graded, outer_faces(graded)).reaches();
  const int middle_of_an_edge = 2;
  CHECK(reaches[middle_of_an_edge] == near(0.05));
  CHECK(std::ranges::count_if(reaches, [](double reach) { return reach > 0; }) == held);
}

TEST_CASE("drawing the elements toward sharp edges keeps the geometry, and each element valid") {
  const Topology plain(cube_mesh(4));
  const SharpEdges sharp(plain, outer_faces(plain));
  const Topology drawn(drawn_to_sharp_edges(plain, sharp));
  CHECK(region_volumes(drawn).begin()->second == near(1));
  for (int tet = 0; tet < drawn.tet_count(); ++tet) {
    const auto held = std::ranges::count_if(drawn.mesh.tetrahedra[tet].vertices,
                                            [&](int v) { return sharp.holds(v); });
    CHECK(is_drawn(drawn, tet) == (held > 0 && held < 4));
    CHECK(least_jacobian(drawn, tet) > 0.1);
  }
}

TEST_CASE("the probe finds a plate's thickness and the distance to its edge") {
  const Topology plate(
      bent(cube_mesh(2), [](const Vector3& x) { return Vector3(x[0], x[1], 0.1 * x[2]); }));
  const SolidProbe probe(plate, outer_faces(plate));
  const Vector3 up = Vector3::UnitZ();
  CHECK(probe.opposite({0.4, 0.3, 0.1}, up).thickness == near(0.1));
  CHECK(probe.inscribed_ball({0.4, 0.3, 0.1}, up, 1).radius == near(0.05, 0.001));
  const SolidProbe::Ball near_edge = probe.inscribed_ball({0.01, 0.3, 0.1}, up, 1);
  CHECK(near_edge.radius / 0.01 == near(1, 0.02));
  CHECK(near_edge.contact_normal[0] == near(-1));
}

TEST_CASE("a tube's outside is convex and its bore concave") {
  const Topology tube(bent(cube_mesh(4), to_tube));
  int checked = 0;
  for (const Side& side : outer_faces(tube)) {
    const ElementMap element(tube, side.tet);
    const Barycentric centre = on_face(side.face, Vector3::Constant(1.0 / 3));
    const double radius = element.position(centre).head<2>().norm();
    if (radius > 1.01 && radius < 1.99) continue;
    CHECK(element.curvature(side.face, centre).trace() == near(radius > 1.5 ? 0.5 : -1, 0.02));
    ++checked;
  }
  CHECK(checked == 2 * 32);
}
