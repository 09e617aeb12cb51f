#include "fem/adapt/error_indicator.h"

#include <Eigen/Geometry>

#include "fem/domain/materials.h"
#include "fem/mesh/quarter_point.h"
#include "problem/constants.h"

namespace stray {
namespace {

/// n × H of one side, times the root of each point's area, added to `sum`.
void add_tangential(const Block& h, const std::vector<FacePoint>& points, double factor,
                    Block& sum) {
  for (int q = 0; q < points.size(); ++q) {
    const Vector3 normal = factor * std::sqrt(points[q].area) * points[q].normal;
    for (int c = 0; c < h.cols(); ++c)
      sum.block<3, 1>(3 * q, c) += Vector3(h.block<3, 1>(3 * q, c)).cross(normal);
  }
}

/// 2 |Re · Im| / (Re² + Im²): the share of an error's energy that shows in the resistance.
double phase_product(const Block& jump) {
  const Eigen::Index cases = jump.cols() / 2;
  const double product =
      jump.leftCols(cases).cwiseProduct(jump.rightCols(cases)).colwise().sum().cwiseAbs().sum();
  return product > 0 ? 2 * product / jump.squaredNorm() : 0;
}

/// H = ν (curl x + T) − T, as [Re, Im].
Block field_in_core(const Block& curl, const Block& lead, Complex reluctivity) {
  return real_and_imaginary(reluctivity * (from_real_and_imaginary(curl) + lead) - lead);
}

/// The current Y x in a face's surface impedance minus its `sources`, times the root of each
/// point's area, as [Re, Im].
Block net_surface_current(const SurfaceImpedance& surface, const SkinFace& face, Complex s,
                          double share, const Block& fields, const Block& sources) {
  ComplexMatrix current = from_real_and_imaginary(surface.sampler().sample(face.outside, fields));
  for (int q = 0; const FacePoint& point : surface.sampler().points(face.outside)) {
    const Eigen::Matrix3cd y = share * surface.admittance(face, q, point.normal, s);
    const Eigen::Matrix3Xcd net = y.lazyProduct(current.middleRows<3>(3 * q)) -
                                  point.tangential().lazyProduct(sources.middleRows<3>(3 * q));
    current.middleRows<3>(3 * q++) = std::sqrt(point.area) * net;
  }
  return real_and_imaginary(current);
}

}  // namespace

ErrorForm potential_error(const MeshedProblem& d, const Coefficient& coefficient,
                          const Block& fields, bool fixed_on_metal) {
  const auto factor = [&](int region) {
    return fixed_on_metal && material_of(d.problem, region).is_metal() ? 0
                                                                       : coefficient.factor(region);
  };
  return flux_jump_error(d.scalars, d.problem.mesh.order + (fixed_on_metal ? 0 : 1), factor, fields,
                         fixed_on_metal ? Walls::fixed : Walls::insulated);
}

MagneticError magnetic_error(const Quasistatic& q, double frequency, const Matrix& currents,
                             const Block& fields) {
  const MeshedProblem& d = q.d;
  const Topology& topology = d.topology;
  const SurfaceImpedance& surface = q.eddy->surface();
  const ClosingLeads& leads = q.leads.paths;
  const Block feed = q.multiport->feed().current * currents;
  const Matrix lead_currents = q.leads.incidence * currents.topRows(q.branch_count());
  const bool perfect = std::isinf(frequency);
  const std::vector<double> shares =
      perfect ? std::vector<double>(d.skin.group_count(), 0.0) : d.volume_shares(frequency);
  const auto group_of = [&](int tet) { return d.skin.group_of(topology.region(tet)); };
  std::vector<Complex> reluctivities;
  for (const Body& body : d.problem.bodies)
    reluctivities.push_back(1.0 / permeability_at(body.material, laplace(perfect ? 0 : frequency)));
  const auto reluctivity_of = [&](int tet) {
    return topology.region(tet) < 0 ? 1 : reluctivities[topology.region(tet)];
  };
  const auto share_in = [&](int tet) { return share_of(group_of(tet), shares); };
  const auto factor = [&](int tet) { return share_in(tet) * std::abs(reluctivity_of(tet)); };
  std::vector<double> energies = bubble_energies(topology);
  for (int tet = 0; tet < topology.tet_count(); ++tet) energies[tet] *= factor(tet);
  std::vector<const SkinFace*> skin_at(topology.face_count(), nullptr);
  for (const SkinFace& face : surface.faces()) {
    if (!perfect && face.share(shares) > 0) skin_at[face.face] = &face;
  }

  const bool has_loss = std::ranges::max(shares) > 0 || (!perfect && has_lossy_cores(d.problem));
  const int order = d.problem.mesh.order;
  const FaceSampler plain(d.vectors, Quantity::derivative, order),
      fine(d.vectors, Quantity::derivative, d.vectors.rule());
  FaceSum inductance(topology, fields.cols() / 2), resistance(topology, fields.cols() / 2);
#pragma omp parallel for schedule(dynamic, FaceSum::chunk)
  for (int face = 0; face < topology.face_count(); ++face) {
    if (topology.on_boundary(face)) continue;
    const auto& sides = topology.sides[face];
    const SkinFace* skin = skin_at[face];
    if (skin == nullptr && (energies[sides[0].tet] == 0 || energies[sides[1].tet] == 0)) continue;
    const FaceSampler& sampler = skin != nullptr ? fine : plain;
    const std::vector<FacePoint> points = sampler.points(sides[0]);
    Block jump = Block::Zero(3 * points.size(), fields.cols());
    for (int i = 0; i < 2; ++i) {
      const int tet = sides[i].tet;
      if (energies[tet] == 0) continue;
      Block curl = sampler.sample(sides[i], fields);
      if (leads.is_core(tet)) {
        // Within one body T is the same on both sides.
        Block lead = Block::Zero(curl.rows(), curl.cols() / 2);
        if (topology.region(sides[0].tet) != topology.region(sides[1].tet))
          lead = leads.field(tet, places_of(sampler.points(sides[i]))).lazyProduct(lead_currents);
        curl = field_in_core(curl, lead, reluctivity_of(tet));
      }
      add_tangential(curl, points, (1 - 2 * i) * (leads.is_core(tet) ? share_in(tet) : factor(tet)),
                     jump);
    }
    if (skin != nullptr) {
      // Surface current that the field beside it does not account for is noise, and adds loss.
      const double share = skin->share(shares);
      const SkinGroup& metal = d.skin.groups[skin->group];
      Block sources = (skin->outer_group < 0 ? metal.feed_share(frequency) : 0) *
                      surface.sampler().sample(skin->outside, feed);
      if (metal.takes_leads)
        sources += share * (1 - 1 / metal.permeability) *
                   leads.surface_current(skin->inside, fine.points(skin->inside))
                       .lazyProduct(lead_currents);
      jump += net_surface_current(surface, *skin, laplace(frequency), share, fields, sources);
      resistance.add(face,
                     indicator::surface_loss *
                         std::sqrt(pi * frequency * mu0 * metal.permeability / metal.conductivity),
                     jump);
      continue;
    }
    const double weight = mu0 * indicator::magnetic[order - 1] * areas_of(points).sum() /
                          (energies[sides[0].tet] + energies[sides[1].tet]);
    inductance.add(face, weight, jump);
    const bool in_metal = group_of(sides[0].tet) >= 0 || group_of(sides[1].tet) >= 0;
    const Complex nu = reluctivity_of(sides[0].tet);
    const bool in_core = leads.is_core(sides[0].tet) && leads.is_core(sides[1].tet);
    const double lossy_share = in_metal ? indicator::lossy_share_in_metal
                                        : std::max(has_loss ? phase_product(jump) : 0,
                                                   in_core ? nu.imag() / std::abs(nu) : 0);
    if (lossy_share == 0) continue;
    const bool at_edge = is_drawn(topology, sides[0].tet) || is_drawn(topology, sides[1].tet);
    resistance.add(
        face,
        (at_edge ? indicator::lossy_share_at_edges : 1) * lossy_share * 2 * pi * frequency * weight,
        jump);
  }
  return {inductance.result(energies), resistance.result(energies)};
}

}  // namespace stray
