#include "fem/domain/materials.h"
#include "fem/sensitivity/derivatives.h"

namespace stray {
namespace {

/// The leads' field T at some points of an element. It stays with its terminal, so a point that
/// moves sees it change.
class MovingLeads {
 public:
  MovingLeads(const StationaryFields& fields, const MeshMotion& motion, const Matrix& of_terminals,
              int tet, const std::vector<Barycentric>& points)
      : element(motion, tet),
        of_terminals_(of_terminals),
        currents_(fields.q.leads.incidence * fields.currents) {
    const ClosingLeads& leads = fields.q.leads.paths;
    const double step = 1e-5 * std::cbrt(std::abs(element.map.at(centroid()).determinant) / 6);
    const Block lead = leads.field(tet, points);
    for (int a = 0; a < 3; ++a)
      changes_[a] = (leads.field(tet, points, step * Vector3::Unit(a)) - lead) / step;
    field = lead.lazyProduct(currents_);
    contrast =
        stray::contrast(material_of(fields.q.d.problem, fields.q.d.topology.region(tet)), fields.s);
  }

  /// The derivative of T by parameter p at point q, which has these velocities.
  Eigen::Matrix3Xcd rate(Eigen::Index q, const Vector& velocities, Eigen::Index p) const {
    Eigen::Matrix3Xd sum = Eigen::Matrix3Xd::Zero(3, currents_.rows());
    for (Eigen::Index a = 0; a < 3; ++a)
      sum += changes_[a].middleRows<3>(3 * q) *
             (velocities[3 * p + a] - of_terminals_.row(3 * p + a).array()).matrix().asDiagonal();
    return sum.lazyProduct(currents_);
  }

  MeshMotion::Element element;
  ComplexMatrix field;  ///< (3 components for each point) × ports
  Complex contrast;     ///< 1 − ν

 private:
  const Matrix& of_terminals_;
  ComplexMatrix currents_;
  std::array<Block, 3> changes_;
};

/// The derivative of (1 − ν) ∫ (2 curl x + T) · T.
Derivatives lead_derivatives_in_volume(const StationaryFields& fields, const MeshMotion& motion,
                                       const Matrix& of_terminals) {
  const MeshedProblem& d = fields.q.d;
  const Quadrature rule = tetrahedron_rule(d.vectors.rule());
  const Sampler curl(d.vectors, Quantity::derivative, rule.points);
  const Indices& tets = fields.q.leads.paths.core_tets();
  return sum_derivatives(
      static_cast<int>(tets.size()), motion.parameters(), fields.ports(),
      [&](int k, Derivatives& derivatives) {
        const int tet = tets[k];
        const double share = fields.volume_share(d.topology.region(tet));
        if (share == 0) return;
        const MovingLeads leads(fields, motion, of_terminals, tet, rule.points);
        const ComplexMatrix all_b = from_real_and_imaginary(curl.sample(tet, fields.x));
        const Vector weights = rule.weights_in(leads.element.map);
        Eigen::Matrix3Xcd with_t, t_rate;
        for (Eigen::Index q = 0; q < rule.points.size(); ++q) {
          const Barycentric& point = rule.points[q];
          const Complex weight = share * leads.contrast * weights[q];
          const Vector velocities = leads.element.velocities(point);
          const Eigen::MatrixX3d gradients = leads.element.gradients(point);
          const auto b = all_b.middleRows<3>(3 * q), t = leads.field.middleRows<3>(3 * q);
          for (Eigen::Index p = 0; p < motion.parameters(); ++p) {
            const Matrix3 gradient = gradients.middleRows<3>(3 * p);
            with_t = 2 * gradient.lazyProduct(b) + gradient.trace() * t;
            t_rate = 2 * leads.rate(q, velocities, p);
            derivatives[p] += weight * (t.transpose().lazyProduct(with_t) +
                                        (b + t).transpose().lazyProduct(t_rate));
          }
        }
      });
}

/// The derivative of 2 (1 − ν) ∮ (n × x) · T. The mesh carries x along, so only T changes, by its
/// rate and by ∇Vᵀ T.
Derivatives lead_derivatives_on_skin(const StationaryFields& fields, const MeshMotion& motion,
                                     const Matrix& of_terminals) {
  const MeshedProblem& d = fields.q.d;
  const SurfaceImpedance& surface = fields.q.eddy->surface();
  return sum_derivatives(
      static_cast<int>(surface.faces().size()), motion.parameters(), fields.ports(),
      [&](int k, Derivatives& derivatives) {
        const SkinFace& face = surface.faces()[k];
        const double share = face.share(fields.shares);
        if (!d.skin.groups[face.group].takes_leads || share == 0) return;
        const Side side = face.inside;
        const std::vector<FacePoint> points = surface.sampler().points(side);
        const std::vector<Barycentric> places = places_of(points);
        const MovingLeads leads(fields, motion, of_terminals, side.tet, places);
        const ComplexMatrix x = from_real_and_imaginary(surface.sampler().sample(side, fields.x));
        Eigen::Matrix3Xcd turned, change;
        for (Eigen::Index q = 0; q < points.size(); ++q) {
          const Matrix3 turn = -Matrix3::Identity().colwise().cross(points[q].normal);
          turned = (2 * share * points[q].area * turn).lazyProduct(x.middleRows<3>(3 * q));
          const Vector velocities = leads.element.velocities(places[q]);
          const Eigen::MatrixX3d gradients = leads.element.gradients(places[q]);
          for (Eigen::Index p = 0; p < motion.parameters(); ++p) {
            change = leads.rate(q, velocities, p) +
                     gradients.middleRows<3>(3 * p).transpose().lazyProduct(
                         leads.field.middleRows<3>(3 * q));
            derivatives[p] += leads.contrast * turned.transpose().lazyProduct(change);
          }
        }
      });
}

}  // namespace

Derivatives lead_derivatives(const StationaryFields& fields, const MeshMotion& motion) {
  const Matrix of_terminals = terminal_velocities(fields.q.d, motion);
  Derivatives derivatives = lead_derivatives_in_volume(fields, motion, of_terminals);
  for (size_t p = 0;
       const ComplexMatrix& more : lead_derivatives_on_skin(fields, motion, of_terminals))
    derivatives[p++] += more;
  return derivatives;
}

}  // namespace stray
