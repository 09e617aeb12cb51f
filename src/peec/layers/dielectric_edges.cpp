#include "peec/layers/dielectric_edges.h"

#include "peec/elements/sheets/circuit_builder.h"
#include "peec/structure/draft.h"
#include "peec/structure/fitted_constants.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// The true change in C over that which the probes give. Their differences overestimate the
/// singular field of metal that ends flush with the edge, and first order underestimates the rest.
/// `setback` is the metal's distance from the edge, in thicknesses of the slab.
double edge_factor(double permittivity, double setback) {
  // Chosen: it bounds the power law beyond the permittivities that it is fitted to, 2.2 to 9.8.
  constexpr double largest = 3;
  const double far =
      std::min(fitted.far_edge * std::pow(permittivity, fitted.far_edge_exponent), largest);
  return std::lerp(far, fitted.flush_edge,
                   fitted.halfway_setback / (fitted.halfway_setback + setback));
}

/// Chosen: about how many rays a slab has at most, and the ratio of a ray's successive steps.
constexpr double most_rays = 120, step_ratio = 3;

/// A stretch of a dielectric's edge, which one ray stands for.
struct EdgeStretch {
  Pair middle, outward;
  double length;
};

/// Each has the dielectric on its left.
void for_each_side(const DielectricSlab& slab, const auto& visit) {
  for (const Polygon& polygon : slab.region) {
    for (const Ring& ring : polygon) {
      for (size_t k = 0, j = ring.size() - 1; k < ring.size(); j = k++) visit(ring[j], ring[k]);
    }
  }
}

double distance_to_edges(const DielectricSlab& slab, const Pair& point) {
  double nearest = HUGE_VAL;
  for_each_side(slab, [&](const Pair& from, const Pair& to) {
    nearest = std::min(nearest, distance_to_segment(point, from, to));
  });
  return nearest;
}

/// Each is about `spacing(place)` long.
std::vector<EdgeStretch> stretches_of(const DielectricSlab& slab, const auto& spacing) {
  std::vector<EdgeStretch> stretches;
  double waiting = 0;  // The length of short sides, such as an arc's, that have no stretch yet.
  const auto add = [&](const auto& self, const Pair& from, const Pair& to) -> void {
    const Pair middle = 0.5 * (from + to), along = to - from;
    const double length = norm(along), wanted = spacing(middle);
    if (length > 1.4 * wanted) return self(self, from, middle), self(self, middle, to);
    waiting += length;
    if (waiting < 0.4 * wanted || length == 0) return;
    stretches.push_back({middle, 1 / length * Pair{along[1], -along[0]}, waiting});
    waiting = 0;
  };
  for_each_side(slab, [&](const Pair& from, const Pair& to) { add(add, from, to); });
  return stretches;
}

}  // namespace

class DielectricEdges::Surveyor {
 public:
  Surveyor(const LayeredStructure& structure, const std::vector<Panel>& panels,
           DielectricEdges& edges)
      : panels_(panels),
        edges_(edges),
        height_(structure.dielectrics.back().high - structure.dielectrics.front().low) {
    for (const Panel& panel : panels) {
      for (const Point& corner : panel.corners()) metal_.add(in_plan(corner));
    }
    center_ = 0.5 * (metal_.low + metal_.high);
    // Probes further out would enlarge the grid of the FFT far field too much.
    margin_ = std::max(4 * height_, norm(metal_.size()) / 8);
    for (const DielectricSlab& slab : structure.dielectrics) survey(slab);
    edges.differences_.resize(terms_, std::ssize(edges.probes_));
    edges.differences_.setFromTriplets(entries_.begin(), entries_.end());
  }

 private:
  /// From the box about the metal.
  double distance(const Pair& point) const {
    return std::max({metal_.low[0] - point[0], point[0] - metal_.high[0], metal_.low[1] - point[1],
                     point[1] - metal_.high[1], 0.0});
  }

  /// From the nearest wall on or in the slab, in its thicknesses.
  double setback(const DielectricSlab& slab, const Pair& point) const {
    const double thickness = slab.high - slab.low;
    double nearest = HUGE_VAL;
    for (const Panel& wall : panels_) {
      if (wall.v[2] <= 0 || wall.u[2] != 0) continue;
      const double above =
          std::max({wall.origin[2] - slab.high, slab.low - wall.origin[2] - wall.v[2], 0.0});
      if (above < nearest)
        nearest = std::min(nearest, above + distance_to_segment(point, in_plan(wall.origin),
                                                                in_plan(wall.at(1, 0))));
    }
    return nearest / thickness;
  }

  void survey(const DielectricSlab& slab) {
    const double finest = std::max(height_, 2 * (metal_.size()[0] + metal_.size()[1]) / most_rays);
    const double permittivity = slab.material.permittivity;
    for (const EdgeStretch& stretch :
         stretches_of(slab, [&](const Pair& at) { return std::max(finest, distance(at) / 2); })) {
      const bool is_near = distance(stretch.middle) < margin_;
      const double weight =
          eps0 * (permittivity - 1) *
          edge_factor(permittivity, is_near ? setback(slab, stretch.middle) : HUGE_VAL);
      if (is_near) {
        add_ray(slab, stretch, weight);
        continue;
      }
      // The slab itself screens a charge, as if the edge were further away by this much.
      const double screening = (permittivity - 1) * height_ / 3;
      const double reach = 4 * pi * eps0 * (norm(stretch.middle - center_) + screening);
      edges_.far_excess_ += weight * tail(slab, stretch) / (reach * reach);
    }
  }

  /// ∫ E² dV over φ² at the stretch, in the sector beyond it, where φ falls as 1/r.
  double tail(const DielectricSlab& slab, const EdgeStretch& stretch) const {
    const Pair radius = stretch.middle - center_;
    const double angle = stretch.length * std::max(dot(radius, stretch.outward), 0.0) /
                         (dot(radius, radius) + stretch.length * stretch.length);
    return (slab.high - slab.low) * angle / 2;
  }

  /// The field between the probes is taken by finite differences, outward and through the slab.
  void add_ray(const DielectricSlab& slab, const EdgeStretch& stretch, double weight) {
    const double thickness = slab.high - slab.low;
    const int rows = thickness > height_ / 3 ? 3 : 2;
    const double rise = thickness / (rows - 1);
    const auto add_column = [&](double out) {
      const Pair along = stretch.length * Pair{-stretch.outward[1], stretch.outward[0]},
                 start = stretch.middle + out * stretch.outward - 0.5 * along;
      for (int row = 0; row < rows; ++row)
        edges_.probes_.push_back(Panel::rectangle(
            lifted(start, slab.low + std::clamp(row * rise, 1e-3 * rise, thickness - 1e-3 * rise)),
            lifted(along, 0), lifted(0.01 * thickness * stretch.outward, 0)));
      return static_cast<int>(edges_.probes_.size()) - rows;
    };
    int inner = add_column(0);
    double out = 0, step = std::max(thickness / 4, margin_ / 300);
    for (; distance(stretch.middle + out * stretch.outward) < margin_; step *= step_ratio) {
      const double next = out + std::min(step, margin_);
      // Within a cut-out, the rays from its other sides take over.
      const Pair place = stretch.middle + next * stretch.outward;
      if (holds(slab.region, place) || distance_to_edges(slab, place) < next / 2) return;
      const int outer = add_column(next);
      const double width = next - out, scale = weight * stretch.length / 2;
      for (int row = 0; row + 1 < rows; ++row) {
        for (const int k : {row, row + 1}) add_term(scale * rise / width, inner + k, outer + k);
        for (const int k : {inner, outer}) add_term(scale * width / rise, k + row, k + row + 1);
      }
      inner = outer, out = next;
    }
    const Pair end = stretch.middle + out * stretch.outward;
    const double widening = norm(end - center_) / (norm(stretch.middle - center_) + thickness);
    entries_.emplace_back(
        terms_++, inner,
        std::sqrt(weight * tail(slab, {end, stretch.outward, widening * stretch.length})));
  }

  void add_term(double weight, int probe, int other) {
    entries_.emplace_back(terms_, probe, std::sqrt(weight));
    entries_.emplace_back(terms_++, other, -std::sqrt(weight));
  }

  const std::vector<Panel>& panels_;
  DielectricEdges& edges_;
  double height_, margin_;
  Bounds metal_;
  Pair center_;
  std::vector<Eigen::Triplet<double>> entries_;
  int terms_ = 0;
};

DielectricEdges::DielectricEdges(const LayeredStructure& structure,
                                 const std::vector<Panel>& panels) {
  if (!structure.dielectrics.empty()) const Surveyor surveyor(structure, panels, *this);
}

Matrix DielectricEdges::excess(const Block& potentials, const Block& charges) const {
  const Eigen::RowVectorXd net = charges.colwise().sum();
  Matrix excess = far_excess_ * net.transpose() * net;
  if (probes_.empty()) return excess;
  const Block differences = multiply(differences_, potentials);
  return excess + differences.transpose() * differences;
}

}  // namespace stray::peec
