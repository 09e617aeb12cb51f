#include <algorithm>
#include <set>

#include "geometry/checks/convex_pieces.h"
#include "geometry/checks/layout.h"

namespace stray {
namespace {

using Pieces = std::vector<Convex>;

std::optional<Gap> narrowest(const Pieces& first, const Pieces& second, double limit,
                             double tolerance) {
  std::optional<Gap> found;
  for (const Convex& a : first) {
    for (const Convex& b : second) {
      if (const auto gap = gap_between(a, b, found ? found->width : limit, tolerance)) found = gap;
      if (found && found->width == 0) return found;
    }
  }
  return found;
}

/// Where two bodies touch, the narrowest gap that is over `distance` from each piece that touches,
/// such as under the other foot of a strap.
std::optional<Gap> gap_apart_from_contact(const Pieces& first, const Pieces& second, double limit,
                                          double tolerance, double distance) {
  const bool is_first_finer = first.size() > second.size();
  Pieces touching;
  std::vector<Gap> gaps;
  for (const Convex& piece : is_first_finer ? first : second) {
    const auto gap = narrowest({piece}, is_first_finer ? second : first, limit, tolerance);
    if (gap && gap->width == 0) touching.push_back(piece);
    if (gap && gap->width > 0) gaps.push_back(*gap);
  }
  std::erase_if(gaps, [&](const Gap& gap) {
    return narrowest(touching, {Convex({gap.middle})}, distance, 0).has_value();
  });
  return gaps.empty() ? std::nullopt : std::optional(std::ranges::min(gaps, {}, &Gap::width));
}

class DrawnBodies {
 public:
  explicit DrawnBodies(const Problem& problem) : problem_(problem) {
    for (int k = 0; const Body& body : problem.bodies) {
      Layout::Solid& solid = layout_.solids.emplace_back(Layout::Solid{k, k + 1});
      ++k;
      solid.thickness = shape_thickness(body.shape);
      for (const Convex& piece : pieces_.emplace_back(convex_pieces(body.shape)))
        solid.box.extend(piece.box());
      Pieces& holes = holes_.emplace_back();
      for (const Shape& hole : body.holes)
        std::ranges::copy(convex_pieces(hole), std::back_inserter(holes));
    }
  }

  std::optional<Layout> layout() && {
    for (int j = 0; j < pieces_.size(); ++j) {
      for (int i = 0; i < j; ++i) {
        if (is_metal(i) || is_metal(j)) compare(i, j);
      }
    }
    if (layout_.gaps.empty()) return std::move(layout_);
    for (const Terminal& terminal : problem_.terminals) {
      const std::set<int> bodies = bodies_under(terminal);
      if (bodies.empty()) return std::nullopt;
      for (const int body : bodies) ++layout_.solids[body].terminals;
    }
    return std::move(layout_);
  }

 private:
  bool is_metal(int body) const { return problem_.bodies[body].material.is_metal(); }

  void compare(int i, int j) {
    // The integral engine takes bars that are this close, over their thickness, as touching.
    constexpr double rounding = 5e-5;
    // Chosen: a wire that rises from a pad has cleared it within so many thicknesses.
    constexpr double contact_reach = 4;
    const Layout::Solid &a = layout_.solids[i], &b = layout_.solids[j];
    const double thickness = std::min(a.thickness, b.thickness);
    const double limit = gap_limit(problem_, thickness);
    if (a.box.exteriorDistance(b.box) >= limit) return;
    auto gap = narrowest(pieces_[i], pieces_[j], limit, rounding * thickness);
    const bool are_metal = is_metal(i) && is_metal(j);
    if (gap && gap->width == 0) {
      layout_.touches.push_back({i, j, true});
      if (are_metal)
        gap = gap_apart_from_contact(pieces_[i], pieces_[j], limit, rounding * thickness,
                                     contact_reach * thickness);
    }
    if (!gap || !are_metal) return;
    const Pieces middle{Convex({gap->middle})};
    const auto reaches = [&](const Pieces& pieces, double share) {
      return narrowest(pieces, middle, share * gap->width, 0).has_value();
    };
    if (reaches(holes_[i], 0.6) || reaches(holes_[j], 0.6)) return;
    Layout::NarrowGap narrow{i, j, gap->width, gap->middle};
    for (int k = 0; k < pieces_.size(); ++k) {
      if (k != i && k != j && reaches(pieces_[k], 0.1) && !reaches(holes_[k], 0.1))
        narrow.fillers.push_back(k);
    }
    layout_.gaps.push_back(std::move(narrow));
  }

  /// None, for a terminal that goes by the CAD kernel's numbers.
  std::set<int> bodies_under(const Terminal& terminal) const {
    if (const auto* surface = std::get_if<BodySurface>(&terminal.faces)) return {surface->body};
    std::vector<Pieces> places;
    for (const FaceAt& at : points_of(terminal)) places.push_back({Convex({vector_of(at.point)})});
    if (const auto* faces = std::get_if<FacesInBox>(&terminal.faces))
      places.push_back(convex_pieces(faces->box));
    std::set<int> bodies;
    for (const Pieces& place : places) {
      if (const auto body = body_nearest(place)) bodies.insert(*body);
    }
    return bodies;
  }

  std::optional<int> body_nearest(const Pieces& place) const {
    std::optional<int> nearest;
    double least = std::numeric_limits<float>::max();
    for (int k = 0; k < pieces_.size() && least > 0; ++k) {
      const auto gap = is_metal(k) ? narrowest(pieces_[k], place, least, 0) : std::nullopt;
      if (gap) least = gap->width, nearest = k;
    }
    return nearest;
  }

  const Problem& problem_;
  std::vector<Pieces> pieces_, holes_;  ///< by body
  Layout layout_;
};

}  // namespace

std::optional<Layout> drawn_layout(const Problem& problem) {
  if (problem.geometry || problem.board || !problem.network.empty()) return std::nullopt;
  try {
    return DrawnBodies(problem).layout();
  } catch (const std::invalid_argument&) {
    // The engines refuse such a path, and name its place.
    return std::nullopt;
  }
}

}  // namespace stray
