#include "geometry/checks/geometry_issues.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "problem/disjoint_sets.h"
#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray {
namespace {

constexpr const char* if_gaps_are_intended =
    " If this is intended, add `intended: [gaps]` to the model.";

/// Tells a gap that was left by mistake from one that insulates.
class GapJudge {
 public:
  GapJudge(const Problem& problem, const Layout& layout)
      : problem_(problem), layout_(layout), neighbours_(layout.solids.size()) {
    DisjointSets joined(static_cast<int>(layout.solids.size()));
    for (const auto& [first, second, over_area] : layout.touches) {
      if (!over_area) continue;
      neighbours_[first].insert(second), neighbours_[second].insert(first);
      if (is_metal(first) && is_metal(second)) joined.join(first, second);
    }
    conductor_of_ = joined.roots();
    for (int k = 0; const Layout::Solid& solid : layout.solids) {
      Conductor& conductor = conductors_[conductor_of_[k++]];
      conductor.box.extend(solid.box);
      conductor.terminals += solid.terminals;
    }
  }

  bool is_metal(int solid) const { return material_of(solid).is_metal(); }
  bool are_joined(int a, int b) const { return conductor_of_[a] == conductor_of_[b]; }

  /// Whether other metal crosses the gap, or an insulating film lies in it.
  bool is_filled(const Layout::NarrowGap& gap) const {
    const auto fills = [&](int solid) {
      return is_metal(solid) || layout_.solids[solid].thickness < 1.5 * gap.width;
    };
    return std::ranges::any_of(gap.fillers, fills) ||
           std::ranges::any_of(neighbours_[gap.first], [&](int solid) {
             return neighbours_[gap.second].contains(solid) && fills(solid);
           });
  }

  bool is_mistake(const Layout::NarrowGap& gap) const {
    // All are chosen, just under round numbers. No assembly keeps an air gap thinner than the
    // first. The others are the usual thin film, and the usual thin clearance.
    constexpr double thinnest_air = 9.9e-6, thin_film = 49e-6, thin_clearance = 99e-6;
    const bool is_sliver = !gap.is_uncertain && gap.width < thinnest_air;
    if (are_joined(gap.first, gap.second)) return is_sliver;
    const Conductor &a = conductors_.at(conductor_of_[gap.first]),
                    &b = conductors_.at(conductor_of_[gap.second]);
    // Plates and turns lie beside each other over much of their length. A joint is local.
    const Eigen::Vector3d common =
        (a.box.max().cwiseMin(b.box.max()) - a.box.min().cwiseMax(b.box.min())).cwiseMax(0);
    const bool is_local =
        common.norm() < 0.5 * std::min(a.box.diagonal().norm(), b.box.diagonal().norm());
    const int terminals = std::min(a.terminals, b.terminals);
    const bool is_dead_end = is_local && terminals < 2;
    if (is_embedded(gap)) return is_sliver && is_dead_end;
    return is_sliver || (terminals == 0 && gap.width < thin_film) ||
           (is_dead_end && gap.width < thin_clearance);
  }

  /// Whether it lies inside a mould, a gel or a substrate.
  bool is_embedded(const Layout::NarrowGap& gap) const {
    return std::ranges::any_of(gap.fillers,
                               [&](int solid) { return material_of(solid).permittivity > 1; });
  }

 private:
  struct Conductor {
    Eigen::AlignedBox3d box;
    int terminals = 0;
  };

  const Material& material_of(int solid) const {
    return problem_.bodies[layout_.solids[solid].body].material;
  }

  const Problem& problem_;
  const Layout& layout_;
  std::vector<std::set<int>> neighbours_;  ///< by solid
  std::vector<int> conductor_of_;
  std::map<int, Conductor> conductors_;
};

std::string gap_text(const Problem& problem, const Layout& layout, const Layout::NarrowGap& gap) {
  const std::string both = both_text(problem, layout.solids[gap.first], layout.solids[gap.second]);
  const std::string place = coordinates_text(problem, gap.middle);
  if (gap.may_be_tangent)
    return fmt::format(
        "{} touch only in a point or a line, or nearly touch, at {}. No current can cross "
        "there.\nLet them overlap a little, or move them apart.",
        both, place);
  return fmt::format(
      "{} nearly touch: a gap of {:.2g} {} at {} blocks the current.\nIf current should cross "
      "there, close the gap or let them overlap a little.",
      both, gap.width / problem.unit, problem.unit_name, place);
}

/// Whether the metal is what millimetres become when they are read as metres. A long cable or bus
/// duct is thin, and electrodes of a few metres carry no current.
bool is_oversized(const Problem& problem, const Layout& layout, double size) {
  std::vector<double> thicknesses;
  for (const Layout::Solid& solid : layout.solids) {
    if (problem.bodies[solid.body].material.is_metal()) thicknesses.push_back(solid.thickness);
  }
  if (thicknesses.empty()) return false;
  const auto [thinnest, thickest] = std::ranges::minmax(thicknesses);
  const bool carries_current =
      problem.physics == Physics::mqs || problem.terminals.size() > thicknesses.size();
  // All are chosen, in metres: a foil of 35 µm becomes thicker than `foil`.
  constexpr double largest_electrodes = 20, foil = 0.025, plate = 0.1, hall = 10;
  if (!carries_current && size <= largest_electrodes) return false;
  return thinnest > plate ||
         (size > hall && (thinnest > foil || (problem.geometry && thickest > plate)));
}

}  // namespace

std::vector<GeometryIssue> size_issues(const Problem& problem, const Layout& layout) {
  // All are chosen, in metres. Whoever writes in micrometres means to draw something small.
  constexpr double largest = 2, smallest_drawn = 1e-4;
  const double smallest = problem.unit > 1e-6 ? 2e-4 : 1e-6;
  Eigen::AlignedBox3d box;
  for (const Layout::Solid& solid : layout.solids) box.extend(solid.box);
  const double size = box.sizes().maxCoeff();
  if (problem.intended.size || box.isEmpty() || (size <= largest && size >= smallest)) return {};
  // Lengths that are drawn in metres cannot have been meant in a larger unit.
  const bool is_undersized = problem.geometry || (problem.unit < 1 && size < smallest_drawn);
  return {{fmt::format("{}: the model is {} long, which suggests the wrong unit.\nCheck `units` "
                       "(now {}){}. If the size is intended, add `intended: [size]` to the model.",
                       problem.file.string(), engineering(size, "m"), problem.unit_name,
                       problem.geometry
                           ? "; a STEP or IGES file has its own, which is set when it is exported"
                           : ""),
           size > largest ? is_oversized(problem, layout, size) : is_undersized}};
}

std::vector<GeometryIssue> contact_issues(const Problem& problem, const Layout& layout) {
  if (problem.intended.gaps) return {};
  const GapJudge judge(problem, layout);
  std::vector<GeometryIssue> issues;
  for (const Layout::NarrowGap& gap : layout.gaps) {
    if (judge.is_filled(gap)) continue;
    const bool is_mistake = judge.is_mistake(gap);
    if (is_mistake || !(judge.are_joined(gap.first, gap.second) || judge.is_embedded(gap)))
      issues.push_back({gap_text(problem, layout, gap) + if_gaps_are_intended, is_mistake});
  }
  for (const auto& [first, second, over_area] : layout.touches) {
    if (over_area || !judge.is_metal(first) || !judge.is_metal(second)) continue;
    issues.push_back({both_text(problem, layout.solids[first], layout.solids[second]) +
                          " touch only in a point or a line, whose resistance depends on the "
                          "mesh.\nLet them overlap a little, or move them apart." +
                          if_gaps_are_intended,
                      !judge.are_joined(first, second)});
  }
  return issues;
}

void refuse_any(const std::vector<GeometryIssue>& issues) {
  const auto first = std::ranges::find_if(issues, &GeometryIssue::is_refused);
  if (first == issues.end()) return;
  const auto more = std::ranges::count_if(issues, &GeometryIssue::is_refused) - 1;
  throw InputError(
      first->text +
      (more == 0 ? "" : fmt::format("\n`stray inspect` lists {} more of this kind.", more)));
}

std::string both_text(const Problem& problem, const Layout::Solid& first,
                      const Layout::Solid& second) {
  const Body &a = problem.bodies[first.body], &b = problem.bodies[second.body];
  if (&a == &b)
    return fmt::format("{}: solids {} and {} of {}", a.place, first.id, second.id, quote(a.name));
  return fmt::format("{}: {} and {}", std::max(&a, &b)->place, quote(a.name), quote(b.name));
}

}  // namespace stray
