#include <cmath>

#include "problem/planes/cell_tree.h"
#include "problem/planes/plane_grid.h"
#include "stray/error.h"

namespace stray::planes {
namespace {

struct Patch {
  Pair center, size;
  bool covers_plane = false;
};

Patch clipped(const Patch& patch, const Pair& sides) {
  Patch inside{.covers_plane = true};
  for (const int k : {0, 1}) {
    const double low = std::max(patch.center[k] - patch.size[k] / 2, 0.0),
                 high = std::min(patch.center[k] + patch.size[k] / 2, sides[k]);
    inside.center[k] = (low + high) / 2, inside.size[k] = high - low;
    inside.covers_plane = inside.covers_plane && low <= 0 && high >= sides[k];
  }
  return inside;
}

/// By lines a cell apart, upright ones first.
void refine_patch(const Patch& patch, const Pair& most, CellTree& tree) {
  const Pair low{patch.center[0] - patch.size[0] / 2, patch.center[1] - patch.size[1] / 2},
      high{patch.center[0] + patch.size[0] / 2, patch.center[1] + patch.size[1] / 2};
  for (const int k : {0, 1}) {
    Pair start = low, end = high;
    for (end[k] = start[k]; start[k] < high[k]; end[k] = start[k] += most[k])
      tree.refine_along(start, end, most);
    start[k] = end[k] = high[k];
    tree.refine_along(start, end, most);
  }
}

/// Ever larger patches of ever larger cells, which keep the ratio of the two. A negative `stop`
/// lets them grow until they cover the plane.
void refine_with_decay(Patch patch, Pair most, const Pair& stop, CellTree& tree) {
  for (const int k : {0, 1}) {
    if (patch.size[k] <= most[k]) most[k] = 0.99 * patch.size[k];
  }
  while (true) {
    const Patch inside = clipped(patch, tree.sides());
    refine_patch(inside, most, tree);
    if (inside.covers_plane ||
        (most[0] >= stop[0] && most[1] >= stop[1] && stop[0] >= 0 && stop[1] >= 0))
      return;
    for (const int k : {0, 1}) {
      const double ratio = most[k] / patch.size[k];
      if (patch.size[k] > 1e100) continue;
      most[k] = patch.size[k] * (ratio / (1 - ratio));
      patch.size[k] *= 1 / (1 - ratio);
    }
  }
}

/// Under a trace and along its edges, and more coarsely beside it.
void refine_under_trace(const Pair& start, const Pair& end, double width, double factor,
                        CellTree& tree) {
  const double dx = end[0] - start[0], dy = end[1] - start[1], half = width / 2;
  const double length = std::hypot(dx, dy), slope = std::abs(dy / dx);
  if (length == 0) return;
  const double scale = std::pow(slope <= 1 ? factor : 1 / factor, slope);
  Pair most = dx == 0      ? Pair{half, length}
              : dy == 0    ? Pair{length, half}
              : slope <= 1 ? Pair{half / slope * scale, half * scale}
                           : Pair{half * scale, half / slope * scale};
  for (double& side : most) side = std::min(side, length);
  for (const auto& [aside, coarser] :
       {Pair{0, 1}, Pair{1, 1}, Pair{-1, 1}, Pair{3, 2}, Pair{-3, 3}}) {
    const Pair shift{aside * (-dy / length) * half, aside * (dx / length) * half};
    const Pair from{start[0] + shift[0], start[1] + shift[1]},
        to{end[0] + shift[0], end[1] + shift[1]};
    if (tree.holds(from) || tree.holds(to))
      tree.refine_along(from, to, {coarser * most[0], coarser * most[1]});
  }
}

}  // namespace

void make_contact(const Plane& plane, const PlaneFeature& contact, const std::string& place,
                  CellTree& tree) {
  using enum PlaneFeature::Kind;
  const std::vector<double>& x = contact.values;
  const auto refuse = [&] {
    throw InputError(place + ": this contact lies outside its plane. Move it between the corners.");
  };
  const auto point_at = [&](int first) {
    const Pair at = in_plane(plane, contact.point(first));
    if (!tree.holds(at)) refuse();
    return at;
  };
  if (contact.kind == point) {
    tree.refine(tree.at(point_at(0)), point_at(0), {x[3], x[4]});
  } else if (contact.kind == line) {
    tree.refine_along(point_at(0), point_at(3), {x[6], x[7]});
  } else if (contact.kind == trace) {
    refine_under_trace(point_at(0), point_at(3), x[6], x[7], tree);
  } else {
    const Patch patch = clipped({in_plane(plane, contact.point(0)), {x[3], x[4]}}, tree.sides());
    if (patch.size[0] <= 0 || patch.size[1] <= 0) refuse();
    contact.kind == rect ? refine_patch(patch, {x[5], x[6]}, tree)
                         : refine_with_decay(patch, {x[5], x[6]}, {x[7], x[8]}, tree);
  }
}

}  // namespace stray::planes
