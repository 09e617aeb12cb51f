#include "fem/spaces/shapes.h"

#include <Eigen/Geometry>

namespace stray {
namespace {

using Kind = ShapeFunction::Kind;

/// A polynomial's value and gradient at a point, for forward-mode differentiation.
struct Jet {
  double value;
  Vector3 gradient;

  Jet operator*(const Jet& b) const {
    return {value * b.value, value * b.gradient + b.value * gradient};
  }
  Jet operator+(const Jet& b) const { return {value + b.value, gradient + b.gradient}; }
  Jet operator-(const Jet& b) const { return {value - b.value, gradient - b.gradient}; }
};

/// The barycentric coordinates of an entity's vertices.
std::vector<Jet> coordinates(int entity, const Barycentric& point) {
  const auto pick = [&](const auto& vertices) {
    std::vector<Jet> jets;
    for (const int v : vertices) {
      jets.push_back(
          {point[v], v == 0 ? Vector3::Constant(-1).eval() : Vector3::Unit(v - 1).eval()});
    }
    return jets;
  };
  if (entity < first_local_edge) return pick(std::array{entity});
  if (entity < first_local_face) return pick(local_edges[entity - first_local_edge]);
  if (entity < local_cell) return pick(local_faces[entity - first_local_face]);
  return pick(std::array{0, 1, 2, 3});
}

Jet scalar_function(const std::vector<Jet>& l, int index) {
  Jet bubble = l[0];
  for (size_t i = 1; i < l.size(); ++i) bubble = bubble * l[i];
  if (index == 0) return bubble;
  if (index == 1) return bubble * (l[0] - l[1]);
  if (l.size() == 2) return bubble * ((l[0] - l[1]) * (l[0] - l[1]) - bubble);
  return bubble * (l[0] + l[1] - l[2] - l[2]);
}

/// The Whitney form factor × (a ∇b − b ∇a), or its curl.
Vector3 whitney(const Jet& factor, const Jet& a, const Jet& b, Quantity quantity) {
  const Vector3 form = a.value * b.gradient - b.value * a.gradient;
  if (quantity == Quantity::value) return factor.value * form;
  return factor.gradient.cross(form) + 2 * factor.value * a.gradient.cross(b.gradient);
}

Vector3 rotational_function(const std::vector<Jet>& l, int index, Quantity quantity) {
  if (l.size() == 2) return whitney({1, Vector3::Zero()}, l[0], l[1], quantity);
  if (l.size() == 4) {
    return whitney(l[1 + (index + 1) % 3] * l[1 + (index + 2) % 3], l[0], l[1 + index], quantity);
  }
  const Jet &a = l[index % 3], &b = l[(index + 1) % 3], &c = l[(index + 2) % 3];
  return whitney(index < 2 ? c : a * c, a, b, quantity);
}

/// `counts[dimension][degree - 1]` is how many functions an entity gains at that degree.
using Counts = std::array<std::array<int, 4>, 4>;
constexpr Counts scalar_counts{{{1, 0, 0, 0}, {0, 1, 1, 1}, {0, 0, 1, 2}, {0, 0, 0, 1}}};
constexpr Counts rotational_counts{{{0, 0, 0, 0}, {1, 0, 0, 0}, {0, 2, 3, 0}, {0, 0, 3, 0}}};

void add_shapes(Kind kind, const Counts& counts, int highest, Shapes& shapes) {
  std::array<int, local_cell + 1> taken{};
  for (int degree = 1; degree <= highest; ++degree) {
    for (int entity = 0; entity <= local_cell; ++entity) {
      const int dimension =
          (entity >= first_local_edge) + (entity >= first_local_face) + (entity == local_cell);
      for (int i = 0; i < counts[dimension][degree - 1]; ++i) {
        shapes.push_back({kind, degree, entity, taken[entity]++});
      }
    }
  }
}

}  // namespace

Shapes scalar_shapes(int degree) {
  Shapes shapes;
  add_shapes(Kind::scalar, scalar_counts, degree, shapes);
  return shapes;
}

Shapes vector_shapes(int order, int gradient_degree, int core_gradient_degree) {
  Shapes shapes;
  add_shapes(Kind::rotational, rotational_counts, order, shapes);
  add_shapes(Kind::gradient, scalar_counts, gradient_degree, shapes);
  add_shapes(Kind::core_gradient, scalar_counts, core_gradient_degree, shapes);
  return shapes;
}

Mapping mapping_of(const Shapes& shapes, Quantity quantity) {
  if (shapes.front().kind == Kind::scalar) {
    return quantity == Quantity::value ? Mapping::scalar : Mapping::covariant;
  }
  return quantity == Quantity::value ? Mapping::covariant : Mapping::contravariant;
}

Matrix3 push_forward(Mapping mapping, const LocalMap& map) {
  if (mapping == Mapping::scalar) return Matrix3::Identity();
  if (mapping == Mapping::covariant) return map.inverse.transpose();
  return map.jacobian / map.determinant;
}

Matrix tabulate(const Shapes& shapes, Quantity quantity, const std::vector<Barycentric>& points) {
  const bool scalar = mapping_of(shapes, quantity) == Mapping::scalar;
  Matrix table = Matrix::Zero((scalar ? 1 : 3) * points.size(), shapes.size());
  for (int q = 0; q < points.size(); ++q) {
    for (int i = 0; i < shapes.size(); ++i) {
      const ShapeFunction& shape = shapes[i];
      const std::vector<Jet> l = coordinates(shape.entity, points[q]);
      if (scalar) {
        table(q, i) = scalar_function(l, shape.index).value;
      } else if (shape.kind == Kind::rotational) {
        table.block<3, 1>(3 * q, i) = rotational_function(l, shape.index, quantity);
      } else if (shape.kind == Kind::scalar || quantity == Quantity::value) {
        table.block<3, 1>(3 * q, i) = scalar_function(l, shape.index).gradient;
      }
    }
  }
  return table;
}

}  // namespace stray
