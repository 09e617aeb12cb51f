#include "fem/domain/skin_effect.h"

#include <algorithm>
#include <limits>

#include "geometry/mesh/element_map.h"
#include "problem/constants.h"

namespace stray {
namespace {

/// The crossover starts where a body is this many skin depths thick, so that its two sides barely
/// interact, and spans a factor of three in frequency. Both are chosen; the wires and tubes of
/// docs/validation.md test them.
constexpr double depths_at_crossover = 3.5, crossover_width = 3;

/// Bodies whose crossovers lie within this ratio of frequencies share a group. Chosen.
constexpr double group_spread = 1.7;

/// The 20th percentile, by area, of the thickness under the surface.
double typical_thickness(const Topology& topology, const std::vector<Side>& boundary) {
  const SolidProbe probe(topology, boundary);
  std::vector<std::pair<double, double>> samples;
  double area = 0;
  for (const Side& side : boundary) {
    const ElementMap element(topology, side.tet);
    const Barycentric centre = on_face(side.face, Vector3::Constant(1.0 / 3));
    const Vector3 normal = element.at(centre).area_normal(side.face);
    samples.emplace_back(probe.opposite(element.position(centre), normal.normalized()).thickness,
                         normal.norm());
    area += normal.norm();
  }
  std::ranges::sort(samples);
  double below = 0;
  for (const auto& [thickness, its_area] : samples) {
    if ((below += its_area) >= 0.2 * area) return thickness;
  }
  return samples.back().first;
}

std::vector<std::vector<Side>> body_boundaries(const Problem& problem, const Topology& topology) {
  std::vector<std::vector<Side>> boundaries(problem.bodies.size());
  for (const auto& sides : topology.sides) {
    if (sides[1].tet < 0 || topology.region(sides[0].tet) == topology.region(sides[1].tet))
      continue;
    for (const Side& side : sides) {
      if (topology.region(side.tet) >= 0) boundaries[topology.region(side.tet)].push_back(side);
    }
  }
  return boundaries;
}

SkinGroup group_for(const Problem& problem, const Material& metal, double thickness) {
  const double depths =
      depths_at_crossover * std::max(1.0, std::pow(0.01 / problem.accuracy, 0.15));
  const double start =
      std::pow(depths / thickness, 2) / (pi * mu0 * metal.permeability * metal.conductivity);
  const double never = std::numeric_limits<double>::infinity();
  const double crossover = problem.skin_effect == SkinEffect::joined ? start : never;
  return {metal.conductivity, metal.permeability,         thickness, start,
          crossover,          crossover_width * crossover};
}

}  // namespace

double SkinGroup::volume_share(double frequency) const {
  if (frequency <= crossover_start) return 1;
  if (frequency >= crossover_end) return 0;
  return 0.5 + 0.5 * std::cos(pi * std::log(frequency / crossover_start) /
                              std::log(crossover_end / crossover_start));
}

double SkinGroup::feed_share(double frequency) const {
  if (frequency <= crossover_start) return 0;
  return (1 - volume_share(frequency)) * (1 - std::sqrt(crossover_start / frequency)) /
         (takes_leads ? permeability : 1);
}

SkinModel::SkinModel(const Problem& problem, const Topology& topology)
    : group_of_body(problem.bodies.size(), -1),
      metal(std::make_shared<SolidProbe>(topology, MetalPieces(problem, topology).surface)) {
  const auto boundaries = body_boundaries(problem, topology);
  std::vector<std::pair<SkinGroup, int>> bodies;
  for (int body = 0; body < problem.bodies.size(); ++body) {
    const Material& material = problem.bodies[body].material;
    if (!material.is_metal() || boundaries[body].empty()) continue;
    bodies.emplace_back(group_for(problem, material, typical_thickness(topology, boundaries[body])),
                        body);
  }
  // The thinnest body of a group sets its crossover: a late crossover costs time, but an early one
  // costs accuracy.
  std::ranges::stable_sort(bodies, std::greater{},
                           [](const auto& body) { return body.first.thin_skin_from; });
  for (const auto& [own, body] : bodies) {
    const auto alike = std::ranges::find_if(groups, [&own = own](const SkinGroup& group) {
      return group.conductivity == own.conductivity && group.permeability == own.permeability &&
             group.thin_skin_from <= group_spread * own.thin_skin_from;
    });
    group_of_body[body] = static_cast<int>(alike - groups.begin());
    if (alike == groups.end()) groups.push_back(own);
  }
  std::ranges::reverse(groups);
  for (int& group : group_of_body) {
    if (group >= 0) group = group_count() - 1 - group;
  }
  for (int group = 0; group < group_count(); ++group) {
    const auto is_on_group = [&](int face) {
      return std::ranges::any_of(topology.sides[face], [&](const Side& side) {
        return side.tet >= 0 && group_of(topology.region(side.tet)) == group;
      });
    };
    const auto terminals = std::ranges::count_if(topology.terminal_faces, [&](const auto& faces) {
      return std::ranges::any_of(faces, is_on_group);
    });
    groups[group].takes_leads = groups[group].permeability != 1 && terminals < 2;
  }
}

int SkinModel::sibc_groups(double frequency) const {
  return static_cast<int>(std::ranges::count_if(
      groups, [&](const SkinGroup& group) { return group.volume_share(frequency) == 0; }));
}

std::vector<double> SkinModel::volume_shares(double frequency) const {
  std::vector<double> shares;
  for (const SkinGroup& group : groups) shares.push_back(group.volume_share(frequency));
  return shares;
}

}  // namespace stray
