#include "fem/skin/surface_impedance.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>

#include "fem/spaces/element_matrices.h"
#include "problem/constants.h"

namespace stray {
namespace {

/// Rung depths in half thicknesses. The common ones, 1 and √2, are rungs themselves.
constexpr std::array<double, 15> ladder{1. / 1024, 1. / 256, 1. / 128, 1. / 64, 1. / 32,
                                        1. / 16,   0.125,    0.25,     0.354,   0.5,
                                        0.707,     1,        1.414,    2,       4};

bool is_finest(const ShapeFunction& shape) {
  return shape.kind == ShapeFunction::Kind::rotational && shape.degree > 1;
}

/// I₁(z) / I₀(z) for Re z > 0, by its continued fraction or its asymptotic series.
Complex bessel_ratio(Complex z) {
  if (std::abs(z) > 100) return 1.0 - 0.5 / z - 0.125 / (z * z);
  Complex ratio = 0;
  for (int n = static_cast<int>(std::abs(z)) + 20; n > 0; --n) ratio = 1.0 / (2.0 * n / z + ratio);
  return ratio;
}

/// The difference of the principal curvatures, and the direction of the one nearer to zero.
std::pair<double, Vector3> cylindrical_part(const Matrix3& shape, const Vector3& normal) {
  const Vector3 u = normal.unitOrthogonal(), v = normal.cross(u);
  const double half_difference = (u.dot(shape * u) - v.dot(shape * v)) / 2,
               twist = u.dot(shape * v);
  const double angle = std::atan2(twist, half_difference) / 2;
  const Vector3 most_convex = std::cos(angle) * u + std::sin(angle) * v;
  const double spread = 2 * std::hypot(half_difference, twist);
  if (shape.trace() < 0) return {-spread, most_convex};
  return {spread, normal.cross(most_convex)};
}

std::vector<MetalColumn> probe_face(const MeshedProblem& d, const SkinFace& face,
                                    const std::vector<FacePoint>& points) {
  std::vector<MetalColumn> columns;
  const ElementMap element(d.topology, face.outside.tet);
  const double typical = d.skin.groups[face.group].thickness;
  double thickness = 0;
  for (const FacePoint& point : points) {
    const Vector3 normal = -point.normal, position = element.position(point.place);
    if (face.outer_group >= 0) {
      columns.push_back(
          {normal.unitOrthogonal(), std::numeric_limits<double>::infinity(), 0, 0, 0});
      continue;
    }
    if (columns.empty()) thickness = d.skin.metal->opposite(position, normal).thickness;
    const auto ball =
        d.skin.metal->inscribed_ball(position, normal, std::min(thickness / 2, 2 * typical));
    const auto [curvature, axis] =
        cylindrical_part(-element.curvature(face.outside.face, point.place), normal);
    const double taper_depth = std::min(ball.radius, 1 / std::abs(curvature));
    const double taper = curvature * taper_depth;
    const Vector3 edge = normal.cross(ball.contact_normal);
    const bool follows_edge = edge.norm() > 0.3 && std::abs(taper) < 0.5;
    // A feature far thinner than its body conducts throughout, and needs no edge factor.
    const double thick = std::clamp(2.5 * thickness / typical - 1, 0.0, 1.0);
    const double factor = 1 + (d.skin.edge_factor - 1) * thick * (1 - std::max(taper, 0.0));
    columns.push_back({follows_edge ? edge.normalized() : axis, factor * ball.radius,
                       std::max(0.0, -normal.dot(ball.contact_normal)), taper, taper_depth});
  }
  return columns;
}

}  // namespace

std::vector<SkinFace> skin_faces(const MeshedProblem& d) {
  std::vector<SkinFace> faces;
  const auto lifetime = [&](const Side& side) {
    return d.vanishes_at[d.topology.tet_entity(side.tet)];
  };
  for (int face = 0; face < d.topology.face_count(); ++face) {
    auto [inside, outside] = d.topology.sides[face];
    if (outside.tet < 0 || lifetime(inside) == lifetime(outside)) continue;
    if (lifetime(inside) > lifetime(outside)) std::swap(inside, outside);
    const int group = d.skin.group_of(d.topology.region(inside.tet));
    faces.push_back(
        {face, inside, outside, group, d.skin.group_of(d.topology.region(outside.tet))});
  }
  return faces;
}

SurfaceImpedance::SurfaceImpedance(const MeshedProblem& d, double top_frequency)
    : d_(&d), sampler_(d.vectors, Quantity::value, d.vectors.rule()) {
  if (d.skin.groups.front().crossover_start < top_frequency) faces_ = skin_faces(d);
#pragma omp parallel for schedule(dynamic, 64)
  for (size_t i = 0; i < faces_.size(); ++i) {
    faces_[i].columns = probe_face(d, faces_[i], sampler_.points(faces_[i].outside));
  }
}

std::vector<std::pair<SurfaceImpedance::Rung, Matrix3>> SurfaceImpedance::split(
    const SkinFace& face, int point, const Vector3& normal) const {
  const MetalColumn& column = face.columns[point];
  const Matrix3 along = column.along * column.along.transpose();
  const Matrix3 across = Matrix3::Identity() - normal * normal.transpose() - along;
  std::vector<std::pair<Rung, Matrix3>> by_profile;
  const auto add = [&](Profile profile, int level, const Matrix3& weight) {
    if (weight.norm() > 1e-6)
      by_profile.push_back({{face.group, face.outer_group, profile, level}, weight});
  };
  const auto add_at_depth = [&](Profile profile, double depth, const Matrix3& weight) {
    const double x = std::min(2 * depth / d_->skin.groups[face.group].thickness, ladder.back());
    const int above = static_cast<int>(std::ranges::lower_bound(ladder, x) - ladder.begin());
    const double below = above > 0 ? ladder[above - 1] : 0;
    const double share = (x - below) / (ladder[above] - below);
    add(profile, above, share * weight);
    if (above > 0) add(profile, above - 1, (1 - share) * weight);
  };
  if (std::isinf(column.depth)) {
    add(Profile::half_space, 0, along + across);
    return by_profile;
  }
  add(Profile::half_space, 0, (1 - column.across_share) * across);
  add_at_depth(Profile::slab, column.depth, along + column.across_share * across);
  add_at_depth(Profile::taper, column.taper_depth, column.taper * (along - across));
  return by_profile;
}

Complex SurfaceImpedance::rung_admittance(const Rung& rung, Complex s) const {
  const SkinGroup& group = d_->skin.groups[rung.group];
  const Complex k = std::sqrt(s * mu0 * group.permeability * group.conductivity);
  const Complex half_space = k / group.permeability,
                kd = k * ladder[rung.level] * group.thickness / 2.0;
  if (rung.profile == Profile::half_space) return half_space;
  if (rung.profile == Profile::slab) return half_space * std::tanh(kd);
  return half_space * (bessel_ratio(kd) - std::tanh(kd));
}

Eigen::Matrix3cd SurfaceImpedance::admittance(const SkinFace& face, int point,
                                              const Vector3& normal, Complex s) const {
  Eigen::Matrix3cd sum = Eigen::Matrix3cd::Zero();
  for (const auto& [rung, weight] : split(face, point, normal))
    sum += rung_admittance(rung, s) * weight;
  return sum;
}

Block SurfaceImpedance::stiffened_part(Block fields) const {
  for (int i = 0; i < fields.rows(); ++i)
    fields.row(i) *=
        is_finest(d_->vectors.unknown(i).shape) ? std::sqrt(d_->skin.finest_stiffening) : 0;
  return fields;
}

void SurfaceImpedance::assemble(std::vector<Term>& terms) {
  if (faces_.empty()) return;
  const Space& space = d_->vectors;
  masses_.assign(d_->skin.group_count(), Sparse(space.size(), space.size()));
  struct Piece {
    std::vector<int> unknowns;
    Matrix values;
  };
  std::vector<std::map<Rung, Piece>> pieces(faces_.size());
#pragma omp parallel for schedule(dynamic, 64)
  for (size_t f = 0; f < faces_.size(); ++f) {
    const SkinFace& face = faces_[f];
    const auto own = d_->topology.entities_of_face(face.face);
    std::vector<int> shapes, unknowns, finest;
    for (int i = 0; const int unknown : space.unknowns_of(face.outside.tet)) {
      if (unknown >= 0 && std::ranges::count(own, space.unknown(unknown).entity) > 0) {
        if (is_finest(space.unknown(unknown).shape))
          finest.push_back(static_cast<int>(shapes.size()));
        shapes.push_back(i);
        unknowns.push_back(unknown);
      }
      ++i;
    }
    const Matrix values = sampler_.shape_values(face.outside)(Eigen::all, shapes);
    const std::vector<FacePoint> points = sampler_.points(face.outside);
    for (int q = 0; q < points.size(); ++q) {
      const Eigen::Matrix3Xd traces = values.middleRows<3>(3 * q);
      auto by_profile = split(face, q, points[q].normal);
      if (face.outer_group < 0)
        by_profile.push_back({{face.group, -1, Profile::plain_mass, 0}, points[q].tangential()});
      for (const auto& [rung, weight] : by_profile) {
        Piece& piece = pieces[f][rung];
        if (piece.unknowns.empty()) piece = {unknowns, Matrix::Zero(shapes.size(), shapes.size())};
        const Eigen::Matrix3Xd weighted = points[q].area * weight * traces;
        piece.values += traces.transpose().lazyProduct(weighted);
      }
    }
    for (auto& [rung, piece] : pieces[f]) {
      if (rung.profile != Profile::plain_mass)
        piece.values(finest, finest) *= 1 + d_->skin.finest_stiffening;
    }
  }

  std::map<Rung, std::vector<const Piece*>> by_rung;
  for (const auto& of_face : pieces) {
    for (const auto& [rung, piece] : of_face) by_rung[rung].push_back(&piece);
  }
  for (const auto& [rung, members] : by_rung) {
    ElementMatrices elements;
    for (const Piece* piece : members) elements.add(piece->unknowns, piece->unknowns);
    elements.allocate();
    for (int i = 0; const Piece* piece : members) {
      elements.set(i++, piece->unknowns, piece->unknowns, piece->values.data());
    }
    Sparse sum = elements.sum(space.size(), space.size());
    if (rung.profile == Profile::plain_mass) {
      masses_[rung.group] = std::move(sum);
    } else {
      terms.push_back(Term::of(std::move(sum)));
      rungs_.push_back(rung);
    }
  }
}

void SurfaceImpedance::add_weights(Complex s, const std::vector<double>& shares,
                                   std::vector<Complex>& weights) const {
  for (const Rung& rung : rungs_) {
    const double share = share_of(rung.outer_group, shares) - shares[rung.group];
    weights.push_back(share == 0 ? 0 : share * rung_admittance(rung, s));
  }
}

}  // namespace stray
