#include <algorithm>
#include <map>
#include <set>

#include "problem/pcb/construction.h"

namespace stray::pcb {

using namespace polygons;

namespace {

/// Ends that are this close count as joined. Chosen: ten times what PCB editors allow, and far
/// below any router bit.
constexpr double widest_gap = 0.1e-3;

/// Half the side of the substrate of a board without an outline: beyond any coordinate.
constexpr double endless = 20;

struct Contour {
  Region inside;
  std::vector<int> paths;
};

/// A depth-first walk from each path's end to the nearest other end. It takes out a contour when it
/// comes back to its own trail, and backs out of a dead end, which a stray line or a score line is.
class ContourFinder {
 public:
  explicit ContourFinder(const std::vector<Ring>& paths) : paths_(paths) {
    std::set<std::set<std::array<long, 2>>> shapes;
    for (int k = 0; k < paths.size(); ++k) {
      std::set<std::array<long, 2>> micrometres;
      for (const auto& [x, y] : paths[k])
        micrometres.insert({std::lround(1e6 * x), std::lround(1e6 * y)});
      // A line that was drawn twice is routed once.
      const bool counts = micrometres.size() > 1 && shapes.insert(micrometres).second;
      states_.push_back(counts ? State::free : State::done);
      if (!counts) continue;
      for (const int end : {2 * k, 2 * k + 1}) ends_by_x_.emplace(place_of(end)[0], end);
    }
    for (int k = 0; k < paths.size(); ++k) {
      if (states_[k] == State::free) walk_from(2 * k);
    }
  }

  std::vector<Contour> contours;
  std::vector<int> open_paths;

 private:
  enum class State { free, entered_at_front, entered_at_back, done };

  /// Path k has the ends 2k and 2k + 1.
  const Pair& place_of(int end) const {
    return end % 2 == 0 ? paths_[end / 2].front() : paths_[end / 2].back();
  }
  static State entered_at(int end) {
    return end % 2 == 0 ? State::entered_at_front : State::entered_at_back;
  }

  /// Among the free ends and those by which the trail entered its paths; −1 if none is near.
  int nearest_end(const Pair& point) const {
    constexpr double closing_bonus = 1e-9;
    int best = -1;
    double least = widest_gap;
    for (auto it = ends_by_x_.lower_bound(point[0] - widest_gap);
         it != ends_by_x_.end() && it->first < point[0] + widest_gap; ++it) {
      const int end = it->second;
      const bool closes = states_[end / 2] == entered_at(end);
      const double distance = norm(place_of(end) - point) - (closes ? closing_bonus : 0);
      const bool is_own_start = closes && end == trail_.back() && paths_[end / 2].size() == 2;
      if ((closes || states_[end / 2] == State::free) && !is_own_start && distance < least)
        best = end, least = distance;
    }
    return best;
  }

  void walk_from(int start) {
    for (int end = start; end >= 0 || !trail_.empty();) {
      if (end < 0) {
        open_paths.push_back(trail_.back() / 2);
        states_[trail_.back() / 2] = State::done;
        trail_.pop_back();
      } else if (states_[end / 2] == State::free) {
        states_[end / 2] = entered_at(end);
        trail_.push_back(end);
      } else {
        close_at(end);
      }
      end = trail_.empty() ? -1 : nearest_end(place_of(trail_.back() ^ 1));
    }
  }

  void close_at(int first_end) {
    const auto first = std::ranges::find(trail_, first_end);
    Contour contour;
    Ring ring;
    for (auto end = first; end != trail_.end(); ++end) {
      const Ring& path = paths_[*end / 2];
      *end % 2 == 0 ? ring.insert(ring.end(), path.begin(), path.end())
                    : ring.insert(ring.end(), path.rbegin(), path.rend());
      contour.paths.push_back(*end / 2);
      states_[*end / 2] = State::done;
    }
    trail_.erase(first, trail_.end());
    contour.inside = enclosed(ring);
    if (contour.inside.empty()) {
      std::ranges::copy(contour.paths, std::back_inserter(open_paths));
    } else {
      contours.push_back(std::move(contour));
    }
  }

  const std::vector<Ring>& paths_;
  std::vector<State> states_;
  std::multimap<double, int> ends_by_x_;
  std::vector<int> trail_;  ///< the ends by which it entered its paths
};

}  // namespace

void route_outline(const std::vector<std::string>& places, Board& board) {
  ContourFinder found(board.edge);
  std::ranges::stable_sort(found.contours, std::greater{},
                           [](const Contour& contour) { return area(contour.inside); });
  const auto pads_in = [&](const Region& region) {
    return std::ranges::count_if(board.pads, [&](const Pad& pad) { return holds(region, pad.at); });
  };
  // An outline lies beside all larger ones and holds pads. Any other contour is a cut-out.
  Region outlines, cut_outs;
  std::vector<int> outline_paths;
  for (const Contour& contour : found.contours) {
    const double own = area(contour.inside), shared = area(intersected(contour.inside, outlines));
    const bool is_repeated = shared > 0.999 * own && std::ranges::any_of(outlines, [&](auto& one) {
                               return std::abs(area(one) - own) < 1e-3 * own;
                             });
    if (is_repeated) continue;
    const bool is_outline = shared < 1e-3 * own && pads_in(contour.inside) > 0;
    append(is_outline ? outlines : cut_outs, contour.inside);
    if (is_outline) std::ranges::copy(contour.paths, std::back_inserter(outline_paths));
  }
  // Pads beyond the outline are parked parts, unless the real outline is among the open paths.
  if (outlines.empty() || (!found.open_paths.empty() && pads_in(outlines) < board.pads.size())) {
    outlines = {{Bounds{{-endless, -endless}, {endless, endless}}.corners()}};
    std::ranges::copy(outline_paths, std::back_inserter(found.open_paths));
  }
  board.substrate = subtracted(outlines, cut_outs);
  for (const int path : found.open_paths)
    board.unknown.push_back({places[path],
                             "the lines of the board's outline do not close, so it is not clear "
                             "what this one cuts away",
                             "Close the outline (Edge.Cuts in KiCad) and remove loose lines. The "
                             "design rule check shows them.",
                             {board.edge[path], 1e-6}});
}

void note_edge_plating(const std::string& place, Board& board) {
  // Chosen: copper this near the edge meets the plating, and a plated hole this near has the same
  // effect.
  constexpr double reach = 50e-6, stitch = 3e-3;
  std::vector<Bounds> stitched;
  for (const Hole& hole : board.holes) {
    if (hole.is_plated) stitched.push_back(Figure{{hole.from, hole.to}, stitch}.bounds());
  }
  for (const Pad& pad : board.pads) {
    if (pad.layers().size() > 1) stitched.push_back(pad.copper[0].figure.bounds());
  }
  for (const Ring& path : board.edge) {
    for (size_t k = 1; k < path.size(); ++k) {
      const Pair side = path[k] - path[k - 1];
      const int count = std::clamp(static_cast<int>(norm(side) / stitch), 1, 100);
      for (int j = 0; j < count; ++j) {
        const Figure stretch{
            {path[k - 1] + 1.0 * j / count * side, path[k - 1] + (j + 1.0) / count * side}, reach};
        if (std::ranges::any_of(stitched, [&](auto& box) { return box.meets(stretch.bounds()); }))
          continue;
        board.unknown.push_back({place,
                                 "the board's edge is plated, and stray does not model the plating",
                                 "Where copper reaches the edge, put a row of vias along it in a "
                                 "copy of the board. If the plating joins no layers there, turn it "
                                 "off in the board's setup (\"Plated board edge\" in KiCad).",
                                 stretch});
      }
    }
  }
}

}  // namespace stray::pcb
