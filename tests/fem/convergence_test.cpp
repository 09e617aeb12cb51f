#include <doctest/doctest.h>

#include <numbers>

#include "fem/mesh/elimination_order.h"
#include "fem/spaces/assembly.h"
#include "fem/spaces/sampler.h"
#include "helpers/near.h"
#include "linalg/direct/cholesky.h"
#include "test_meshes.h"

using namespace stray;
using namespace stray::testing;

namespace {

bool any(const Space::Unknown&) {
  return true;
}

constexpr double pi = std::numbers::pi;
using Field = std::function<Vector3(const Vector3&)>;

const Coefficient one{[](int) { return 1.0; }};

/// ∫ field · (the quantity of each basis function).
Block load(const Space& space, Quantity quantity, const Field& field) {
  const Quadrature rule = tetrahedron_rule(5);
  const Sampler sampler(space, quantity, rule.points);
  Block sum = Block::Zero(space.size(), 1);
  for (int tet = 0; tet < space.topology().tet_count(); ++tet) {
    const ElementMap element(space.topology(), tet);
    const Vector weights = rule.weights_in(element);
    Vector weighted(3 * rule.points.size());
    for (int q = 0; q < rule.points.size(); ++q)
      weighted.segment<3>(3 * q) = weights[q] * field(element.position(rule.points[q]));
    space.scatter(tet, sampler.shape_values(tet).transpose() * weighted, sum);
  }
  return sum;
}

double distance(const Space& space, Quantity quantity, const Block& solution, const Field& exact) {
  const Quadrature rule = tetrahedron_rule(5);
  const Sampler sampler(space, quantity, rule.points);
  double sum = 0;
  for (int tet = 0; tet < space.topology().tet_count(); ++tet) {
    const ElementMap element(space.topology(), tet);
    const Block values = sampler.sample(tet, solution);
    for (int q = 0; q < rule.points.size(); ++q) {
      const Vector3 error = values.block<3, 1>(3 * q, 0) - exact(element.position(rule.points[q]));
      sum +=
          rule.weights[q] * std::abs(element.at(rule.points[q]).determinant) * error.squaredNorm();
    }
  }
  return std::sqrt(sum);
}

/// Curved inside, but still the unit cube.
Topology wavy_cube(int n) {
  const auto wave = [](const Vector3& x) {
    return Vector3(x + 0.04 * std::sin(pi * x[0]) * std::sin(pi * x[1]) * std::sin(pi * x[2]) *
                           Vector3(1, -1, 0.5));
  };
  return Topology(bent(cube_mesh(n), wave));
}

/// The error in ∇u for u = sin x cos 2y exp z, from ∫ ∇u·∇v.
double scalar_error(int order, int n) {
  const Topology topology = wavy_cube(n);
  const Space space(topology, elimination_order(topology), scalar_shapes(order), order + 1,
                    [](const Space::Unknown& u) { return u.entity > 0; });
  const Field gradient = [](const Vector3& p) {
    const double x = p[0], y = p[1], z = p[2];
    return Vector3(std::exp(z) * Vector3(std::cos(x) * std::cos(2 * y),
                                         -2 * std::sin(x) * std::sin(2 * y),
                                         std::sin(x) * std::cos(2 * y)));
  };
  const Block u = Cholesky(assemble(space, grad_grad(one)), space.select(any))
                      .solve(load(space, Quantity::derivative, gradient));
  return distance(space, Quantity::derivative, u, gradient);
}

/// The errors in E and curl E for curl curl E + E = (1 + 2π²) E, with n × E = 0 on the cube.
std::pair<double, double> vector_errors(int order, int n) {
  const Topology topology = wavy_cube(n);
  EntitySet fixed(topology.entity_count(), false);
  for (const Side& side : outer_faces(topology)) {
    for (const int entity : topology.entities_of_face(topology.tet_faces[side.tet][side.face]))
      fixed[entity] = true;
  }
  const Space space(topology, elimination_order(topology), vector_shapes(order, order), order + 1,
                    [&](const Space::Unknown& u) {
                      return !fixed[u.entity] && u.entity >= topology.vertex_count();
                    });
  const Field exact = [](const Vector3& p) {
    const Vector3 s = (pi * p).array().sin();
    return Vector3(s[1] * s[2], s[2] * s[0], s[0] * s[1]);
  };
  const Field curl = [](const Vector3& p) {
    const Vector3 s = (pi * p).array().sin(), c = (pi * p).array().cos();
    return Vector3(pi * Vector3(s[0] * (c[1] - c[2]), s[1] * (c[2] - c[0]), s[2] * (c[0] - c[1])));
  };
  const Sparse matrix = assemble(space, curl_curl(one)) + assemble(space, mass(one));
  const Block e = Cholesky(matrix, space.select(any))
                      .solve((1 + 2 * pi * pi) * load(space, Quantity::value, exact));
  return {distance(space, Quantity::value, e, exact),
          distance(space, Quantity::derivative, e, curl)};
}

}  // namespace

TEST_CASE("H1 elements converge at their order") {
  for (const int order : {1, 2, 3}) {
    CAPTURE(order);
    CHECK(std::abs(std::log2(scalar_error(order, 4) / scalar_error(order, 8)) - order) < 0.2);
  }
}

TEST_CASE("H(curl) elements converge at their order") {
  for (const int order : {1, 2, 3}) {
    CAPTURE(order);
    const auto [coarse, coarse_curl] = vector_errors(order, 3);
    const auto [fine, fine_curl] = vector_errors(order, 6);
    CHECK(std::abs(std::log2(coarse / fine) - order) < 0.2);
    CHECK(std::abs(std::log2(coarse_curl / fine_curl) - order) < 0.2);
  }
}

TEST_CASE("the scalar mass matrix and a face mean integrate coordinates exactly") {
  const Topology topology(cube_mesh(3, 0.2));
  const Space space(topology, elimination_order(topology), scalar_shapes(4), 4, any);
  const Block coordinates = coordinate_fields(space);
  const Matrix moments =
      coordinates.transpose() * multiply(assemble(space, mass(one)), coordinates);
  CHECK(moments(0, 0) == near(1.0 / 3, 1e-12));
  CHECK(moments(0, 2) == near(1.0 / 4, 1e-12));

  std::vector<int> top;
  for (int face = 0; face < topology.face_count(); ++face) {
    if (std::ranges::all_of(topology.faces[face],
                            [&](int v) { return topology.position(v)[2] == 1; }))
      top.push_back(face);
  }
  CHECK((coordinates.transpose() * mean_over_faces(space, top) - Vector3(0.5, 0.5, 1)).norm() <
        1e-12);
}
