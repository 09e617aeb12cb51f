#include <algorithm>
#include <queue>

#include "problem/polygons/curves.h"

namespace stray::polygons {
namespace {

/// An edge up to this many tolerances long may move by one tolerance, and a longer one by less. So
/// the sides of a track stay where they are. Chosen.
constexpr double free_length = 5;

/// Area-preserving segment collapse: replaces edges by single corners, smallest displacement first.
class EdgeCollapser {
 public:
  EdgeCollapser(const Ring& ring, double tolerance) : tolerance_(tolerance), count_(ring.size()) {
    const int n = static_cast<int>(ring.size());
    for (int k = 0; k < n; ++k) corners_.push_back({ring[k], (k + n - 1) % n, (k + 1) % n});
    for (int k = 0; k < n; ++k) offer(k);
  }

  Ring collapsed() {
    int alive = 0;
    while (!offers_.empty() && count_ > 4) {
      const Offer best = offers_.top();
      offers_.pop();
      Corner& b = corners_[best.corner];
      if (b.version != best.version) continue;
      Corner& c = corners_[b.next];
      b.place = best.place, b.moved = best.moved, b.next = c.next;
      corners_[c.next].previous = alive = best.corner;
      c.version = -1;
      --count_;
      for (const int k : {corners_[b.previous].previous, b.previous, best.corner, b.next}) offer(k);
    }
    Ring ring;
    for (; ring.size() < count_; alive = corners_[alive].next)
      ring.push_back(corners_[alive].place);
    return ring;
  }

 private:
  struct Corner {
    Pair place;
    int previous, next, version = 0;
    double moved = 0;  ///< how far the ring has moved about it, in tolerances
  };
  struct Offer {
    double moved;
    int corner, version;
    Pair place;

    bool operator<(const Offer& other) const { return moved > other.moved; }
  };

  double cost(const Pair& a, const Pair& b, const Pair& c, const Pair& d, const Pair& e) const {
    const auto off_new = [&](const Pair& p) {
      return std::min(distance_to_segment(p, a, e), distance_to_segment(p, e, d));
    };
    const auto weight = [&](double length) {
      return std::max(1.0, length / free_length / tolerance_);
    };
    const double off_old = std::min(
        {distance_to_segment(e, a, b), distance_to_segment(e, b, c), distance_to_segment(e, c, d)});
    return std::max({off_new(b) * weight(std::max(norm(b - a), norm(c - b))),
                     off_new(c) * weight(std::max(norm(d - c), norm(c - b))), off_old}) /
           tolerance_;
  }

  /// For the edge from b to c, between a and d. The new corner lies on a line parallel to a d.
  void offer(int number) {
    Corner& own = corners_[number];
    const Corner& next = corners_[own.next];
    ++own.version;
    const Pair a = corners_[own.previous].place, b = own.place, c = next.place,
               d = corners_[next.next].place, chord = d - a;
    const double wanted = cross(b - a, c - a) + cross(c - a, chord);
    Offer best{1, -1};
    const auto slide = [&](const Pair& from, const Pair& direction) {
      const double slope = cross(direction, chord), missing = wanted - cross(from - a, chord);
      const bool is_there = std::abs(missing) < 1e-9 * tolerance_ * norm(chord);
      if (slope == 0 && !is_there) return;
      const Pair e = is_there ? from : from + missing / slope * direction;
      if (norm(e - a) < 1e-3 * tolerance_ || norm(e - d) < 1e-3 * tolerance_) return;
      const double moved = cost(a, b, c, d, e) + 0.4 * std::max(own.moved, next.moved);
      if (moved < best.moved) best = {moved, number, own.version, e};
    };
    slide(b, b - a);
    slide(c, c - d);
    slide(0.5 * (b + c), {chord[1], -chord[0]});
    if (best.corner >= 0) offers_.push(best);
  }

  double tolerance_;
  size_t count_;
  std::vector<Corner> corners_;
  std::priority_queue<Offer> offers_;
};

/// Without the corners at which it runs straight on.
Ring without_straight_corners(const Ring& ring, double slack) {
  Ring kept;
  for (size_t k = 0; k < ring.size(); ++k) {
    const Pair& before = kept.empty() ? ring.back() : kept.back();
    const Pair& after = k + 1 < ring.size() || kept.empty() ? ring[(k + 1) % ring.size()] : kept[0];
    if (distance_to_segment(ring[k], before, after) > slack) kept.push_back(ring[k]);
  }
  return kept;
}

Polygon simplified_rings(const Polygon& polygon, double tolerance) {
  Polygon simple;
  for (const Ring& ring : polygon) {
    const Ring corners = without_straight_corners(ring, 1e-3 * tolerance);
    if (corners.size() > 2 && std::abs(area(corners)) > tolerance * tolerance) {
      simple.push_back(EdgeCollapser(corners, tolerance).collapsed());
    } else if (simple.empty()) {
      break;
    }
  }
  return simple;
}

}  // namespace

Region simplified(const Region& region, double tolerance) {
  Region result;
  for (const Polygon& polygon : region) {
    Region simple{polygon};
    for (double share = 1; share > 0.01; share /= 2) {
      const Polygon rings = simplified_rings(polygon, share * tolerance);
      // Rings that now cross are repaired, unless that cuts a piece off.
      const Region repaired = rings.empty() ? Region{} : united({rings});
      if (std::ranges::count_if(repaired, [&](const Polygon& piece) {
            return area(piece) > 4 * tolerance * tolerance;
          }) > 1)
        continue;
      simple.clear();
      if (!repaired.empty())
        simple = {std::ranges::max(repaired, {}, [](const Polygon& piece) { return area(piece); })};
      break;
    }
    append(result, simple);
  }
  return result;
}

}  // namespace stray::polygons
