#include "fem/domain/materials.h"
#include "fem/sensitivity/derivatives.h"

namespace stray {
namespace {

/// The Maxwell stress in one element: the functional's integrand as pairs of fields u, v for u·E v.
class ElementStress {
 public:
  explicit ElementStress(Eigen::Index ports) : ports_(ports) {}

  /// Each is (3 components for each point) × ports.
  void add(ComplexMatrix left, ComplexMatrix right) {
    products_.emplace_back(std::move(left), std::move(right));
  }

  /// Integrates over points that share ∇V. `scalar` is the field whose square is weighted by div V.
  void integrate(const Vector& weights, Eigen::Index first, Eigen::Index count,
                 const ComplexMatrix& scalar, const Eigen::MatrixX3d& gradients,
                 Derivatives& derivatives) {
    left_.resize(count * std::ssize(products_), 3 * ports_), right_.resizeLike(left_);
    for (Eigen::Index row = 0; const auto& [left, right] : products_) {
      for (Eigen::Index q = first; q < first + count; ++q, ++row) {
        for (Eigen::Index a = 0; a < 3; ++a) {
          left_.row(row).segment(a * ports_, ports_) = weights[q] * left.row(3 * q + a);
          right_.row(row).segment(a * ports_, ports_) = right.row(3 * q + a);
        }
      }
    }
    if (ports_ > few_ports) {
      stress_.noalias() = left_.transpose() * right_;
    } else {
      stress_ = left_.transpose().lazyProduct(right_);
    }
    const auto own = scalar.middleRows(first, count);
    square_ = own.transpose().lazyProduct(weights.segment(first, count).asDiagonal() * own);
    for (Eigen::Index p = 0; ComplexMatrix & derivative : derivatives) {
      const Matrix3 gradient = gradients.middleRows<3>(3 * p++);
      const Matrix3 strain =
          gradient + gradient.transpose() - gradient.trace() * Matrix3::Identity();
      for (Eigen::Index j = 0; j < ports_; ++j) {
        for (Eigen::Index i = 0; i < ports_; ++i) {
          Complex sum = gradient.trace() * square_(i, j);
          for (int k = 0; k < 9; ++k)
            sum += strain(k) * stress_(k % 3 * ports_ + i, k / 3 * ports_ + j);
          derivative(i, j) += sum;
        }
      }
    }
  }

 private:
  /// Up to this many ports, calling the BLAS takes longer than the product itself.
  static constexpr int few_ports = 2;

  Eigen::Index ports_;
  std::vector<std::pair<ComplexMatrix, ComplexMatrix>> products_;
  ComplexMatrix left_, right_, stress_, square_;
};

}  // namespace

Derivatives volume_derivatives(const StationaryFields& fields, const MeshMotion& motion) {
  const MeshedProblem& d = fields.q.d;
  const Quadrature rule = tetrahedron_rule(d.vectors.rule());
  const Sampler curl(d.vectors, Quantity::derivative, rule.points),
      value(d.vectors, Quantity::value, rule.points),
      in_core(d.core_vectors ? *d.core_vectors : d.vectors, Quantity::value, rule.points),
      gradient(d.scalars, Quantity::derivative, rule.points),
      scalar(d.scalars, Quantity::value, rule.points);
  const Coefficient gauge = gauge_weight(d.problem);
  const auto points = std::ssize(rule.points);
  return sum_derivatives(
      d.topology.tet_count(), motion.parameters(), fields.ports(),
      [&](int tet, Derivatives& derivatives) {
        const auto sampled = [&](const Sampler& sampler, const Block& field) {
          return from_real_and_imaginary(sampler.sample(tet, field));
        };
        const int region = d.topology.region(tet);
        const Material& material = material_of(d.problem, region);
        const double share = fields.volume_share(region);
        const ComplexMatrix source = 2 * gauge.factor(region) * sampled(gradient, fields.g);
        ComplexMatrix driven = sampled(gradient, fields.potential);
        if (material.is_metal()) driven -= sampled(value, fields.feed_multiplier);
        ElementStress stress(fields.ports());
        if (share > 0) {
          const ComplexMatrix b = sampled(curl, fields.x), x = sampled(value, fields.x);
          driven -= share * x;
          stress.add(b, -share / permeability_at(material, fields.s) * b);
          if (material.is_metal()) stress.add(x, share * admittivity(material, fields.s) * x);
        }
        stress.add(driven, source);
        if (has_core_currents(d.problem, material)) {
          const ComplexMatrix x = sampled(in_core, fields.x);
          stress.add(x, admittivity(material, fields.s) * x);
        }
        const MeshMotion::Element element(motion, tet);
        const Vector weights = rule.weights_in(element.map);
        const ComplexMatrix g = sampled(scalar, fields.g);
        const Eigen::Index at_once = element.is_even() ? points : 1;
        for (Eigen::Index q = 0; q < points; q += at_once)
          stress.integrate(weights, q, at_once, g, element.gradients(rule.points[q]), derivatives);
      });
}

Derivatives material_derivatives(const StationaryFields& fields,
                                 const std::vector<BodyRates>& rates) {
  const MeshedProblem& d = fields.q.d;
  const ComplexMatrix x = from_real_and_imaginary(fields.x);
  Derivatives derivatives(rates.size(), ComplexMatrix::Zero(fields.ports(), fields.ports()));
  for (const Material& material :
       materials_where(d.problem, [](const Material& m) { return m.is_metal() || m.is_core(); })) {
    const Coefficient inside{[&](int region) {
      return material_of(d.problem, region).name == material.name ? fields.volume_share(region) : 0;
    }};
    const auto energy = [&](const Space& space, const Form& form) -> ComplexMatrix {
      return x.transpose() * multiply_complex(assemble(space, form), x);
    };
    const auto body = std::ranges::find(d.problem.bodies, material.name,
                                        [](const Body& b) { return b.material.name; }) -
                      d.problem.bodies.begin();
    for (size_t p = 0; p < rates.size(); ++p) {
      const MaterialRates& rate = rates[p][body];
      if (rate.admittivity != 0.0)
        derivatives[p] -= rate.admittivity *
                          energy(material.is_metal() ? d.vectors : *d.core_vectors, mass(inside));
      if (rate.reluctivity == 0.0) continue;
      derivatives[p] -= rate.reluctivity * energy(d.vectors, curl_curl(inside));
      for (const LeadTerms::Integrals& own : fields.q.leads.integrals) {
        if (own.material.name != material.name) continue;
        derivatives[p] -=
            rate.reluctivity * share_of(own.group, fields.shares) *
            (2 * x.transpose() * own.source + fields.currents.transpose() * own.energy) *
            fields.currents;
      }
    }
  }
  return derivatives;
}

}  // namespace stray
