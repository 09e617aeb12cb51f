#include "fem/spaces/sampler.h"

#include "linalg/kernels/strips.h"

namespace stray {

Sampler::Sampler(const Space& space, Quantity quantity, std::vector<Barycentric> points)
    : space_(&space),
      mapping_(mapping_of(space.shapes(), quantity)),
      points_(std::move(points)),
      table_(tabulate(space.shapes(), quantity, points_)) {
  for (int i = 0; i < table_.cols(); ++i) {
    if (!table_.col(i).isZero(0)) nonzero_shapes_.push_back(i);
  }
}

void Sampler::push_to_element(int tet, Block& values) const {
  if (mapping_ == Mapping::scalar) return;
  const ElementMap element(space_->topology(), tet);
  Matrix3 push;
  for (int q = 0; q < points_.size(); ++q) {
    if (q == 0 || element.curved()) push = push_forward(mapping_, element.at(points_[q]));
    for (int c = 0; c < values.cols(); ++c) {
      const Vector3 reference = values.block<3, 1>(3 * q, c);
      values.block<3, 1>(3 * q, c) = push * reference;
    }
  }
}

Block Sampler::sample(int tet, const Block& fields) const {
  const auto unknowns = space_->unknowns_of(tet);
  Block values = Block::Zero(table_.rows(), fields.cols());
  Block coefficients(Strips::most, fields.cols());
  for (auto shape = nonzero_shapes_.begin(); shape != nonzero_shapes_.end();) {
    Strips shapes{{}, 0, table_.rows()};
    for (; shape != nonzero_shapes_.end() && shapes.count < Strips::most; ++shape) {
      if (unknowns[*shape] < 0) continue;
      coefficients.row(shapes.count) = fields.row(unknowns[*shape]);
      shapes.starts[shapes.count++] = table_.col(*shape).data();
    }
    add_transposed_product(shapes, 1, coefficients.data(), fields.cols(), values.data());
  }
  push_to_element(tet, values);
  return values;
}

Block Sampler::shape_values(int tet) const {
  Block values = table_;
  push_to_element(tet, values);
  return values;
}

Vector areas_of(const std::vector<FacePoint>& points) {
  return Vector::NullaryExpr(std::ssize(points), [&](Eigen::Index q) { return points[q].area; });
}

FaceSampler::FaceSampler(const Space& space, Quantity quantity, int n)
    : topology_(&space.topology()) {
  for (int face = 0; face < 4; ++face) {
    rules_.push_back(face_rule(face, n));
    samplers_.emplace_back(space, quantity, rules_.back().points);
  }
}

std::vector<FacePoint> FaceSampler::points(const Side& side) const {
  const ElementMap element(*topology_, side.tet);
  const Quadrature& rule = rules_[side.face];
  std::vector<FacePoint> points;
  points.reserve(rule.points.size());
  Vector3 normal;
  for (size_t q = 0; q < rule.points.size(); ++q) {
    if (q == 0 || element.curved()) normal = element.at(rule.points[q]).area_normal(side.face);
    points.push_back({rule.points[q], normal.normalized(), rule.weights[q] * normal.norm()});
  }
  return points;
}

std::vector<Barycentric> places_of(const std::vector<FacePoint>& points) {
  std::vector<Barycentric> places;
  for (const FacePoint& point : points) places.push_back(point.place);
  return places;
}

Vector mean_over_faces(const Space& scalars, const std::vector<int>& faces) {
  const FaceSampler sampler(scalars, Quantity::value, scalars.rule() + 1);
  Block sum = zeros(scalars.size(), 1);
  double area = 0;
  for (const int face : faces) {
    const Side side = scalars.topology().sides[face][0];
    const Vector areas = areas_of(sampler.points(side));
    scalars.scatter(side.tet, sampler.shape_values(side).transpose().lazyProduct(areas), sum);
    area += areas.sum();
  }
  return sum / area;
}

}  // namespace stray
