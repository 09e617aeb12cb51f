#include <cmath>

#include "problem/solids/pieces.h"

namespace stray::solids {
namespace {

bool parallel(const Point& a, const Point& b) {
  return norm(cross(a, b)) < 1e-7 * norm(a) * norm(b);
}

/// Whether its width lies as a trace's does by default.
bool is_level(const Piece& piece) {
  const Point level = cross({0, 0, 1}, piece.solid.axes[0]);
  return norm(level) > 1e-6 && parallel(level, piece.solid.axes[1]);
}

bool same_section(const Piece& a, const Piece& b) {
  return a.material.name == b.material.name && a.round == b.round &&
         a.solid.half[1] == b.solid.half[1] && a.solid.half[2] == b.solid.half[2];
}

}  // namespace

std::vector<Run> runs_of(const Pieces& all, const Nets& nets) {
  std::vector<Run> runs;
  std::vector<bool> taken(all.pieces.size());
  for (int number = 0; number < all.pieces.size(); ++number) {
    const Piece& first = all.pieces[number];
    if (first.pitch || taken[number]) continue;
    taken[number] = true;
    bool level = is_level(first), fixed = true;
    const auto follow = [&](int node, Point heading) {
      std::vector<Point> path{all.nodes[node].place};
      while (nets.pieces_at[node].size() == 2) {
        const std::vector<int>& pieces = nets.pieces_at[node];
        const int next = taken[pieces[0]] ? pieces[1] : pieces[0];
        const Piece& piece = all.pieces[next];
        const int end = piece.nodes[0] + piece.nodes[1] - node;
        const Point along = unit(all.nodes[end].place - path.back());
        const bool stays_level = level && is_level(piece),
                   stays_fixed = fixed && parallel(first.solid.axes[1], piece.solid.axes[1]);
        if (taken[next] || !same_section(first, piece) ||
            !(stays_level || stays_fixed || piece.round) || dot(heading, along) < -0.75)
          break;
        taken[next] = true;
        level = stays_level;
        fixed = stays_fixed;
        heading = along;
        node = end;
        path.push_back(all.nodes[node].place);
      }
      return path;
    };
    const std::vector ahead = follow(first.nodes[1], first.solid.axes[0]);
    const std::vector behind = follow(first.nodes[0], -1 * first.solid.axes[0]);
    Run& run = runs.emplace_back(Run{number, {behind.rbegin(), behind.rend()}});
    run.path.insert(run.path.end(), ahead.begin(), ahead.end());
    if (!level) run.width_direction = first.solid.axes[1];
  }
  return runs;
}

}  // namespace stray::solids
