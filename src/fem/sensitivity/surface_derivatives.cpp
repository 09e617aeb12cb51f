#include "fem/sensitivity/derivatives.h"
#include "problem/constants.h"

namespace stray {
namespace {

/// The symmetric part of ∇V within a surface. Its trace is the rate at which the area grows.
Matrix3 surface_strain(const Matrix3& gradient, const Matrix3& tangential) {
  return tangential * (gradient + gradient.transpose()) / 2 * tangential;
}

/// Means over a terminal, and their rates as its nodes move.
struct TerminalMeans {
  Vector3 center;
  Vector velocities;      ///< of the centre: 3 for each parameter
  Block potential_rates;  ///< parameters × the columns of the potential
};

TerminalMeans means_over(const MeshedProblem& d, int terminal, const MeshMotion& motion,
                         const Block& potential) {
  const FaceSampler sampler(d.scalars, Quantity::value, d.scalars.rule() + 1);
  // The integrals of 1, of the three coordinates and of the potential.
  Eigen::RowVectorXd sums = Eigen::RowVectorXd::Zero(4 + potential.cols()), values = sums;
  Matrix rates = Matrix::Zero(motion.parameters(), sums.size());
  for (const int face : d.topology.terminal_faces[terminal]) {
    const Side side = d.topology.sides[face][0];
    const MeshMotion::Element element(motion, side.tet);
    const Block own = sampler.sample(side, potential);
    for (int q = 0; const FacePoint& point : sampler.points(side)) {
      values << 1, element.map.position(point.place).transpose(), own.row(q++);
      sums += point.area * values;
      const Eigen::MatrixX3d gradients = element.gradients(point.place);
      const Vector velocities = element.velocities(point.place);
      for (Eigen::Index p = 0; p < rates.rows(); ++p) {
        rates.row(p) += point.area *
                        surface_strain(gradients.middleRows<3>(3 * p), point.tangential()).trace() *
                        values;
        rates.row(p).segment<3>(1) += point.area * velocities.segment<3>(3 * p).transpose();
      }
    }
  }
  const Eigen::RowVectorXd means = sums / sums[0];
  const Matrix of_means = (rates - rates.col(0) * means) / sums[0];
  return {means.segment<3>(1), of_means.middleCols<3>(1).transpose().reshaped(),
          of_means.rightCols(potential.cols())};
}

}  // namespace

Matrix terminal_velocities(const MeshedProblem& d, const MeshMotion& motion) {
  Matrix velocities(3 * motion.parameters(), d.topology.terminal_faces.size());
  for (int t = 0; t < velocities.cols(); ++t)
    velocities.col(t) = means_over(d, t, motion, zeros(d.scalars.size(), 1)).velocities;
  return velocities;
}

/// This includes the dipole's field beyond the boundary.
Derivatives terminal_derivatives(const StationaryFields& fields, const MeshMotion& motion) {
  const Quasistatic& q = fields.q;
  const ComplexMatrix currents = q.leads.incidence * fields.currents;
  Derivatives derivatives(motion.parameters(), ComplexMatrix::Zero(fields.ports(), fields.ports()));
  ComplexMatrix dipoles = ComplexMatrix::Zero(3, fields.ports()),
                dipole_rates = ComplexMatrix::Zero(3 * motion.parameters(), fields.ports());
  for (int t = 0; t < currents.rows(); ++t) {
    const TerminalMeans means = means_over(q.d, t, motion, fields.potential);
    dipoles += means.center * currents.row(t), dipole_rates += means.velocities * currents.row(t);
    const ComplexMatrix rates = from_real_and_imaginary(means.potential_rates);
    for (Eigen::Index p = 0; p < motion.parameters(); ++p)
      derivatives[p] += 2 * rates.row(p).transpose() * currents.row(t);
  }
  for (Eigen::Index p = 0; p < motion.parameters(); ++p)
    derivatives[p] += 2 * std::pow(q.source.beyond_boundary_factor(), 2) / mu0 *
                      dipoles.transpose() * dipole_rates.middleRows<3>(3 * p);
  return derivatives;
}

/// An admittance is Y = k/μ f(k depth) with k = √(sμσ), so s ∂Y/∂s gives all its derivatives.
Derivatives skin_derivatives(const StationaryFields& fields, const MeshMotion& motion,
                             const std::vector<BodyRates>& rates) {
  using Tensor = Eigen::Matrix3cd;
  const MeshedProblem& d = fields.q.d;
  const SurfaceImpedance& surface = fields.q.eddy->surface();
  const Block stiffened = surface.stiffened_part(fields.x);
  return sum_derivatives(
      static_cast<int>(surface.faces().size()), motion.parameters(), fields.ports(),
      [&](int number, Derivatives& derivatives) {
        const SkinFace& face = surface.faces()[number];
        const double share = face.share(fields.shares);
        const bool is_fed = face.outer_group < 0;
        if (share == 0 && !is_fed) return;
        const auto sampled = [&](const Block& field) {
          return from_real_and_imaginary(surface.sampler().sample(face.outside, field));
        };
        const std::array acted_on{sampled(fields.x), sampled(stiffened)};
        const ComplexMatrix feed = sampled(fields.feed),
                            fed = d.skin.groups[face.group].feed_share(fields.frequency) *
                                      acted_on[0] -
                                  sampled(fields.feed_multiplier);
        const int inner = face.inside.tet;
        const MeshMotion::Element element(motion, face.outside.tet);
        const Eigen::MatrixX3d in_metal = MeshMotion::Element(motion, inner).gradients(centroid());
        Eigen::Matrix3Xcd pushed;
        for (int q = 0; const FacePoint& point : surface.sampler().points(face.outside)) {
          constexpr double step = 1e-6;
          const MetalColumn& column = face.columns[q];
          const Vector3 &normal = point.normal, across = normal.cross(column.along);
          const Matrix3 tangential = point.tangential();
          const auto admittance = [&](Complex s) {
            return share == 0 ? Tensor::Zero().eval() : surface.admittance(face, q, normal, s);
          };
          const Tensor y = admittance(fields.s),
                       by_s = (admittance(fields.s * (1 + step)) - y) / step;
          const Eigen::MatrixX3d gradients = element.gradients(point.place);
          const Eigen::Index row = 3L * q++;
          for (Eigen::Index p = 0; p < motion.parameters(); ++p) {
            const Matrix3 strain = surface_strain(gradients.middleRows<3>(3 * p), tangential);
            const MaterialRates& metal = rates[p][d.topology.region(inner)];
            // The depth is the distance to the far side of the metal, or else to its nearest edge.
            const double deepening = std::lerp(across.dot(strain * across),
                                               normal.dot(in_metal.middleRows<3>(3 * p) * normal),
                                               column.across_share * (1 - std::abs(column.taper)));
            const Tensor strained = strain.lazyProduct(y);
            const Tensor change = (strain.trace() - deepening - metal.permeability) * y - strained -
                                  strained.transpose() +
                                  (2 * deepening + metal.conductivity + metal.permeability) * by_s;
            for (const ComplexMatrix& x : acted_on) {
              pushed = change.lazyProduct(x.middleRows<3>(row));
              derivatives[p] -=
                  share * point.area * x.middleRows<3>(row).transpose().lazyProduct(pushed);
            }
            if (!is_fed) continue;
            pushed = Matrix3(strain.trace() * tangential - 2 * strain)
                         .lazyProduct(feed.middleRows<3>(row));
            derivatives[p] +=
                2 * point.area * fed.middleRows<3>(row).transpose().lazyProduct(pushed);
          }
        }
      });
}

}  // namespace stray
