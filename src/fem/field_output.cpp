#include "fem/field_output.h"

#include <Eigen/Geometry>

#include "driver/variations.h"
#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {
namespace {

using Phasor = Eigen::Vector3cd;

/// One excitation's vector from a sample of [Re, Im] columns at one point.
Phasor phasor(const Block& sample) {
  return sample.col(0) + Complex(0, 1) * sample.col(1);
}

ComplexVector3 to_array(const Phasor& v) {
  return {v[0], v[1], v[2]};
}

Phasor cross(const Vector3& n, const Phasor& v) {
  return n.cross(Vector3(v.real())) + Complex(0, 1) * n.cross(Vector3(v.imag()));
}

/// Scalar fields of one excitation. Outside the metal, E = −∇φ − sA with A = μ₀ x − ∇gauge.
struct Potentials {
  ComplexMatrix phi, gauge;
};

class FieldSampler {
 public:
  FieldSampler(const Quasistatic& q, double frequency)
      : q_(q),
        d_(q.d),
        frequency_(frequency),
        s_(laplace(frequency)),
        perfect_(d_.problem.conductors == Conductors::pec),
        shares_(d_.volume_shares(frequency)),
        face_value_(d_.vectors, Quantity::value, 1),
        face_curl_(d_.vectors, Quantity::derivative, 1) {}

  /// In perfect metal, the density that real metal would have under the same surface current.
  std::vector<double> surface_density(const Block& x) const {
    std::vector<double> densities;
    for (const Side& side : d_.metal.surface) {
      const Material& metal = material_of(d_.problem, d_.topology.region(side.tet));
      const double skin_wavenumber =
          std::sqrt(std::abs(admittivity(metal, s_)) * metal.permeability);
      densities.push_back(perfect_ ? skin_wavenumber * surface_current(side, x).norm()
                                   : current_density(side, x).norm());
    }
    return densities;
  }

  /// Under a thin skin, added metal only displaces the field. Magnetic metal also draws the field
  /// in.
  std::vector<double> shape_gradients(const Block& x) const {
    std::vector<double> gradients;
    for (const Side& side : d_.metal.surface) {
      const Material& metal = material_of(d_.problem, d_.topology.region(side.tet));
      const Vector3 normal = face_value_.points(side)[0].normal;
      const Phasor density = current_density(side, x);
      const Complex through = normal.dot(phasor(face_curl_.sample(side, x)));
      const double of_field = mu0 * surface_current(side, x).array().square().sum().real();
      const double of_volume =
          shape_gradient(density.array().square().sum(), metal.conductivity, frequency_) -
          (metal.permeability - 1) *
              (of_field + mu0 * (through * through).real() / metal.permeability);
      gradients.push_back(std::lerp(of_field, of_volume, share(side.tet)));
    }
    return gradients;
  }

  void fill_volume(const Block& x, const Potentials& potentials, FieldValues& values) const {
    const Sampler value(d_.vectors, Quantity::value, {centroid()}),
        curl(d_.vectors, Quantity::derivative, {centroid()});
    const Sampler in_core(d_.core_vectors ? *d_.core_vectors : d_.vectors, Quantity::value,
                          {centroid()});
    const Sampler gradient(d_.scalars, Quantity::derivative, {centroid()});
    const Block scalar_part = real_and_imaginary(potentials.phi - s_ * potentials.gauge);
    std::vector<Phasor> skin_current(d_.topology.tet_count(), Phasor::Zero());
    for (const Side& side : d_.metal.surface) {
      const double volume =
          std::abs(ElementMap(d_.topology, side.tet).at(centroid()).determinant) / 6;
      skin_current[side.tet] += (1 - share(side.tet)) * face_curl_.points(side)[0].area / volume *
                                surface_current(side, x);
    }
    for (int tet = 0; tet < d_.topology.tet_count(); ++tet) {
      const Material& material = material_of(d_.problem, d_.topology.region(tet));
      const double sigma = material.is_metal() ? material.conductivity : 0;
      const Phasor induced = -s_ * mu0 * phasor(value.sample(tet, x));
      Phasor current = skin_current[tet] + share(tet) * sigma * induced;
      if (material.is_semiconducting && d_.core_vectors)
        current = -s_ * mu0 * material.conductivity * phasor(in_core.sample(tet, x));
      values.current_density.push_back(to_array(current));
      values.flux_density.push_back(to_array(share(tet) * mu0 * phasor(curl.sample(tet, x))));
      values.electric_field.push_back(
          to_array(sigma > 0 ? Phasor(current * (perfect_ ? 0 : 1 / sigma))
                             : Phasor(induced - phasor(gradient.sample(tet, scalar_part)))));
    }
    values.potential.assign(d_.topology.vertex_count(), 0);
    for (int i = 0; i < d_.scalars.size(); ++i) {
      if (d_.scalars.unknown(i).shape.degree == 1)
        values.potential[d_.scalars.unknown(i).entity] = potentials.phi(i, 0);
    }
  }

  /// On the metal φ is the compensated potential, and outside it that of the metal's charges.
  Potentials potentials(const Electrostatics& statics, const Block& x,
                        const ComplexMatrix& port_currents,
                        const ComplexMatrix& branch_currents) const {
    const Matrix currents = real_and_imaginary(port_currents);
    const Block gauge =
        mu0 * q_.source.compensated_potential(x, q_.fields.source * currents,
                                              q_.eddy->coupling_shares(frequency_)) +
        q_.source.beyond_boundary_factor() * coordinate_fields(d_.scalars) *
            (q_.source.beyond_boundary().transpose() * q_.fields.ports * currents);
    Potentials found{s_ * from_real_and_imaginary(statics.neutral_extension(gauge)),
                     from_real_and_imaginary(gauge)};
    if (!q_.darwin) return found;
    const Matrix charges =
        q_.darwin->net_charges() * real_and_imaginary(branch_currents / (s_ * eps0));
    Block charged = statics.unit_charge_potentials() * charges;
    charged += vertex_indicator(d_.scalars, [](int) { return true; }) *
               (statics.beyond_boundary() * charges.colwise().sum());
    found.phi += from_real_and_imaginary(charged);
    return found;
  }

 private:
  double share(int tet) const {
    return share_of(d_.skin.group_of(d_.topology.region(tet)), shares_);
  }

  /// n × J, just inside.
  Phasor current_density(const Side& inside, const Block& x) const {
    return admittivity(material_of(d_.problem, d_.topology.region(inside.tet)), s_) *
           cross(face_value_.points(inside)[0].normal, phasor(face_value_.sample(inside, x)));
  }

  /// n × H, just outside.
  Phasor surface_current(const Side& inside, const Block& x) const {
    const auto& sides = d_.topology.sides[d_.topology.tet_faces[inside.tet][inside.face]];
    const Side& outside = sides[sides[0].tet == inside.tet ? 1 : 0];
    return cross(face_curl_.points(inside)[0].normal, phasor(face_curl_.sample(outside, x))) /
           permeability_at(material_of(d_.problem, d_.topology.region(outside.tet)), s_);
  }

  const Quasistatic& q_;
  const MeshedProblem& d_;
  double frequency_;
  Complex s_;
  bool perfect_;
  std::vector<double> shares_;
  FaceSampler face_value_, face_curl_;
};

Fields geometry_of(const MeshedProblem& d, bool in_volume) {
  const Topology& topology = d.topology;
  Fields fields;
  const Vector3 origin = vector_of(topology.mesh.origin);
  for (int vertex = 0; vertex < topology.vertex_count(); ++vertex)
    fields.vertices.push_back(point_of(origin + topology.position(vertex)));
  const Block coordinates = coordinate_fields(d.scalars);
  for (const std::vector<int>& faces : topology.terminal_faces) {
    const Vector3 centre = coordinates.transpose() * mean_over_faces(d.scalars, faces);
    fields.terminal_places.push_back(point_of(origin + centre));
  }
  for (const Side& side : d.metal.surface) {
    fields.metal_faces.push_back(outward_triangle(topology, side));
    fields.metal_face_bodies.push_back(topology.region(side.tet));
  }
  for (int tet = 0; in_volume && tet < topology.tet_count(); ++tet) {
    fields.tetrahedra.push_back(topology.mesh.tetrahedra[tet].vertices);
    fields.regions.push_back(topology.region(tet));
  }
  return fields;
}

}  // namespace

Fields compute_fields(const Quasistatic& q, double frequency, const ComplexMatrix& branch_currents,
                      bool in_volume) {
  Fields fields = geometry_of(q.d, in_volume);
  fields.frequency = frequency;
  frequency = std::max(frequency, q.multiport->static_frequency());
  std::optional<Electrostatics> own_statics;
  if (in_volume && !q.darwin) own_statics.emplace(q.d);
  const FieldSampler sampler(q, frequency);
  const ComplexMatrix port_currents = q.currents(frequency) * branch_currents;
  const Block all = q.multiport->field(frequency, port_currents);
  for (int c = 0; c < branch_currents.cols(); ++c) {
    const Block x = side_by_side(all.col(c), all.col(branch_currents.cols() + c));
    FieldValues& values = fields.excitations.emplace_back();
    values.surface_current_density = sampler.surface_density(x);
    if (!in_volume) continue;
    const Electrostatics& statics = q.darwin ? q.darwin->statics() : *own_statics;
    sampler.fill_volume(
        x, sampler.potentials(statics, x, port_currents.col(c), branch_currents.col(c)), values);
  }
  return fields;
}

void add_shape_gradients(const Quasistatic& q, const ComplexMatrix& branch_currents,
                         Fields& fields) {
  const FieldSampler sampler(q, fields.frequency);
  const ComplexMatrix currents =
      ComplexMatrix::Identity(q.fields.count(), branch_currents.rows()) * branch_currents;
  for (Eigen::Index c = 0; FieldValues & values : fields.excitations)
    values.shape_gradient =
        sampler.shape_gradients(q.multiport->field(fields.frequency, currents.col(c++)));
}

}  // namespace stray
