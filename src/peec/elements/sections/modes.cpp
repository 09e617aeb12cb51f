#include "peec/elements/sections/modes.h"

#include <numeric>

#include "linalg/kernels/dense.h"
#include "linalg/kernels/triplets.h"
#include "peec/elements/sections/line_modes.h"
#include "peec/elements/sections/panels.h"
#include "peec/kernels/aligned_bricks.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// Where the two-dimensional field is taken to return. Any distance outside the section will do.
double return_distance(const Bar& bar) {
  return 8 * std::hypot(bar.shape.half[1], bar.shape.half[2]);
}

Matrix inductances_of(const std::vector<EquivalentFilament>& equivalents, const Bar& bar) {
  Matrix l(equivalents.size(), equivalents.size());
  for (size_t i = 0; i < equivalents.size(); ++i) {
    for (size_t j = 0; j <= i; ++j) {
      const EquivalentFilament &a = equivalents[i], &b = equivalents[j];
      l(i, j) = l(j, i) =
          std::log(return_distance(bar)) -
          mean_log_distance({a.center[0] - b.center[0], a.center[1] - b.center[1]}, a.half, b.half);
    }
  }
  return mu0 / (2 * pi) * l;
}

/// The number of ribbons on each side along the width, and on each along the thickness.
std::array<int, 2> ribbon_counts(const Bar& bar, int level) {
  const double aspect = bar.shape.half[1] / bar.shape.half[2];
  const int few = 1 << std::max(level - 1, 0);
  const int many =
      static_cast<int>(std::lround(few * std::min(1 + std::abs(std::log2(aspect)), 7.0)));
  return aspect > 1 ? std::array{many, few} : std::array{few, many};
}

int ring_count(int level) {
  return 2 << std::max(level, 1);
}

/// The cells at which ribbons start, crowded toward the corners as the current is.
std::vector<int> ribbon_borders(const LineModes& line, int count) {
  std::vector<int> starts(count + 1);
  const int cells = line.cells();
  for (int k = 0; 2 * k <= count; ++k) {
    const double wanted = line.borders[0] * (1 - std::pow(2.0 * k / count, 3));
    Eigen::Index nearest = 0;
    (line.borders.array() - wanted).abs().minCoeff(&nearest);
    starts[k] = static_cast<int>(nearest), starts[count - k] = cells - starts[k];
  }
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
  return starts;
}

LineModes stretched(LineModes line, double factor) {
  line.borders *= factor, line.sizes *= factor, line.eigenvalues /= factor * factor;
  line.shapes /= std::sqrt(factor), line.integrals *= std::sqrt(factor);
  return line;
}

/// A rectangle's modes, with their own inductances. The sheet's coordinates are, side by side, the
/// modes of the line along each.
struct Rectangle {
  struct Side {
    int axis, first;  ///< that it runs along, and its first panel
    int edge;         ///< the cell beside it, across
    double level;

    Pair at(double along, double across) const {
      return axis == 0 ? Pair{along, across} : Pair{across, along};
    }
  };

  Rectangle(const Bar& bar, const Resolution& resolution, double stretch) {
    const auto counts = ribbon_counts(bar, resolution.level);
    for (const int axis : {0, 1})
      lines[axis] = stretched(
          line_modes(graded_borders(bar, bar.shape.half[axis + 1], resolution, counts[axis])),
          axis == 0 ? stretch : 1 / stretch);
    const std::array cells{lines[0].cells(), lines[1].cells()};
    const int modes = cells[0] * cells[1], coordinates = 2 * (cells[0] + cells[1]);
    section = {Vector(modes), Vector(modes)};
    section.families.resize(4);
    for (int k = 0; k < modes; ++k)
      section.families[2 * lines[0].parity(k / cells[1]) + lines[1].parity(k % cells[1])].push_back(
          k);
    on_panels.setZero(coordinates, coordinates);
    Triplets sweep;
    for (int k = 0; k < 4; ++k) add_side(k / 2, k % 2 == 1, bar.conductivity, sweep);
    section.sweep = sparse_of(sweep, coordinates, modes);
    between = panel_inductances(panels, return_distance(bar));
    section.outside = on_panels.transpose() * between * on_panels;
  }

  void add_side(int axis, bool is_high, double conductivity, Triplets& sweep) {
    const LineModes &along = lines[axis], &across = lines[1 - axis];
    const Side& side = sides.emplace_back(Side{axis, static_cast<int>(panels.size()),
                                               is_high ? across.cells() - 1 : 0,
                                               across.borders[is_high ? across.cells() : 0]});
    const double root = std::sqrt(conductivity);
    for (int m = 0; m < along.cells(); ++m) {
      panels.push_back(
          {side.at(along.borders[m], side.level), side.at(along.borders[m + 1], side.level)});
      for (int n = 0; n < across.cells(); ++n) {
        const double k2 = along.eigenvalues[m] + across.eigenvalues[n];
        section.inside[mode(side, m, n)] = mu0 * conductivity / k2;
        section.net[mode(side, m, n)] = root * along.integrals[m] * across.integrals[n];
        sweep.emplace_back(side.first + m, mode(side, m, n), root * across.flux(side.edge, n) / k2);
      }
    }
    on_panels.block(side.first, side.first, along.cells(), along.cells()) =
        along.sizes.asDiagonal() * along.shapes;
  }

  /// The number of the product of mode m along a side and mode n across it.
  int mode(const Side& side, int m, int n) const {
    return side.axis == 0 ? m * lines[1].cells() + n : n * lines[1].cells() + m;
  }

  std::array<LineModes, 2> lines;
  std::vector<Side> sides;
  std::vector<Facet> panels;
  Matrix on_panels;  ///< panels × coordinates
  Matrix between;    ///< H/m, of the panels
  SectionModes section;
};

}  // namespace

double ribbon_thickness(const Bar& bar, int level) {
  const double thickness = 2 * std::min(bar.shape.half[1], bar.shape.half[2]);
  if (bar.profile != Profile::rectangle) return bar.shape.half[2] / 8;
  double ribbon = thickness / (2 << std::max(level, 1));
  while (ribbon > bar.clearance && ribbon > thickness / 60) ribbon /= 2;
  return ribbon;
}

int equivalent_count(const Bar& bar, int level) {
  if (bar.profile == Profile::slab) return 2;
  if (level == 0) return 1;
  const auto ribbons = ribbon_counts(bar, level);
  return 1 + (bar.profile == Profile::circle ? ring_count(level) : 2 * (ribbons[0] + ribbons[1]));
}

std::vector<Facet> polygon(double radius, int sides) {
  const auto corner = [&](int k) {
    return Pair{radius * std::cos(2 * pi * k / sides), radius * std::sin(2 * pi * k / sides)};
  };
  std::vector<Facet> facets;
  for (int k = 0; k < sides; ++k) facets.push_back({corner(k), corner(k + 1)});
  return facets;
}

SectionModes rectangle_modes(const Bar& bar, const Resolution& resolution) {
  Rectangle rectangle(bar, resolution, 1);
  SectionModes section = std::move(rectangle.section);
  const auto counts = ribbon_counts(bar, resolution.level);
  const double root = std::sqrt(bar.conductivity), ribbon = ribbon_thickness(bar, resolution.level);
  section.equivalents = {{{0, 0}, {bar.shape.half[1], bar.shape.half[2]}}};
  Triplets ribbons;
  std::vector<Eigen::RowVectorXd> densities;
  for (const Rectangle::Side& side : rectangle.sides) {
    const LineModes &along = rectangle.lines[side.axis], &across = rectangle.lines[1 - side.axis];
    const std::vector<int> starts = ribbon_borders(along, counts[side.axis]);
    for (size_t k = 0; k + 1 < starts.size(); ++k) {
      const double low = along.borders[starts[k]], high = along.borders[starts[k + 1]];
      for (int m = starts[k]; m < starts[k + 1]; ++m)
        ribbons.emplace_back(side.first + m, section.outline.size(), along.sizes[m] / (high - low));
      section.equivalents.push_back(
          {side.at((low + high) / 2, side.level), side.at((high - low) / 2, ribbon / 2)});
      const Pair from = side.at(low, side.level), to = side.at(high, side.level);
      section.outline.push_back((side.axis == 0) == (side.level < 0) ? Facet{from, to}
                                                                     : Facet{to, from});
      const Vector mean =
          rectangle.on_panels
              .block(side.first + starts[k], side.first, starts[k + 1] - starts[k], along.cells())
              .colwise()
              .sum() /
          (high - low);
      Eigen::RowVectorXd& density = densities.emplace_back(section.inside.size());
      for (int m = 0; m < along.cells(); ++m) {
        for (int n = 0; n < across.cells(); ++n)
          density[rectangle.mode(side, m, n)] = root * mean[m] * across.shapes(side.edge, n);
      }
    }
  }
  section.to_outer_equivalents =
      nearest_ribbons(
          rectangle.panels, rectangle.between,
          Matrix(sparse_of(ribbons, std::ssize(rectangle.panels), std::ssize(section.outline)))) *
      rectangle.on_panels;
  section.equivalent_inductances = inductances_of(section.equivalents, bar);
  section.surface_densities.resize(std::ssize(densities), section.inside.size());
  for (size_t k = 0; k < densities.size(); ++k) section.surface_densities.row(k) = densities[k];
  return section;
}

SectionModes stretched_rectangle_modes(const Bar& bar, const Resolution& resolution,
                                       std::vector<EquivalentFilament> equivalents,
                                       double stretch) {
  SectionModes section = Rectangle(bar, resolution, stretch).section;
  for (EquivalentFilament& equivalent : equivalents) {
    for (Pair* own : {&equivalent.center, &equivalent.half})
      (*own)[0] *= stretch, (*own)[1] /= stretch;
  }
  section.equivalent_inductances = inductances_of(equivalents, bar);
  section.equivalents = std::move(equivalents);
  return section;
}

SectionModes circle_modes(const Bar& bar, const Resolution& resolution) {
  const double radius = bar.shape.half[1], root = std::sqrt(bar.conductivity);
  const int ring = ring_count(resolution.level), facets = 12;
  const Vector all = graded_borders(bar, radius, resolution, ring / 2),
               borders = all.tail(all.size() / 2 + 1);
  const int cells = static_cast<int>(borders.size()) - 1, modes = ring * cells;
  SectionModes section{Vector(modes), Vector::Zero(modes)};
  // Squares on a ring, with the outline's second moment and a little less than its inductance.
  const double side = 3.6 * radius / ring, middle = std::sqrt(radius * radius - side * side / 6);
  section.equivalents = {{{0, 0}, {square_in_rod * radius, square_in_rod * radius}}};
  for (const Facet& facet : polygon(middle, ring))
    section.equivalents.push_back({facet.from, {side / 2, side / 2}});
  section.equivalent_inductances = inductances_of(section.equivalents, bar);
  section.outline = polygon(radius, facets);
  section.outside = Matrix::Zero(ring, ring);
  section.to_outer_equivalents.resize(ring, ring);
  section.surface_densities.resize(facets, modes);

  // The sheet's coordinates are its moments: 1, cos θ, sin θ, cos 2θ and so on.
  Triplets sweep;
  for (int c = 0; c < ring; ++c) {
    const int m = (c + 1) / 2;
    const auto wave = [&](double turns) {
      return std::cos(2 * pi * m * turns - (c > 0 && c % 2 == 0 ? pi / 2 : 0));
    };
    const double norm = std::sqrt(m == 0 ? 2 * pi : pi);
    const LineModes radial = radial_modes(borders, m);
    section.outside(c, c) =
        mu0 / (2 * pi) * (m == 0 ? std::log(return_distance(bar) / radius) : 1.0 / m);
    for (int k = 0; k < ring; ++k)
      section.to_outer_equivalents(k, c) = (m == 0 || 2 * m == ring ? 1.0 : 2.0) / ring *
                                           std::pow(radius / middle, m) * wave(1.0 * k / ring);
    section.families.emplace_back();
    for (int n = 0; n < cells; ++n) {
      const int mode = c * cells + n;
      section.families.back().push_back(mode);
      section.inside[mode] = mu0 * bar.conductivity / radial.eigenvalues[n];
      if (m == 0) section.net[mode] = root * norm * radial.integrals[n];
      sweep.emplace_back(c, mode,
                         root * norm * radius * radial.flux(cells - 1, n) / radial.eigenvalues[n]);
      for (int k = 0; k < facets; ++k)
        section.surface_densities(k, mode) =
            root / norm * radial.shapes(cells - 1, n) * wave((k + 0.5) / facets);
    }
  }
  section.sweep = sparse_of(sweep, ring, modes);
  return section;
}

SectionModes slab_modes(const Bar& bar, const Resolution& resolution) {
  const double wide = bar.shape.half[1], half = bar.shape.half[2],
               ribbon = ribbon_thickness(bar, 1);
  const LineModes line = line_modes(graded_borders(bar, half, resolution, 1));
  const double root = std::sqrt(bar.conductivity * 2 * wide), per_distance = mu0 / (4 * wide);
  SectionModes section{mu0 * bar.conductivity * line.eigenvalues.cwiseInverse(),
                       root * line.integrals};
  Matrix sweep(2, line.cells());
  section.surface_densities.resize(2, line.cells());
  for (const int face : {0, 1}) {
    const int edge = face * (line.cells() - 1);
    for (int n = 0; n < line.cells(); ++n)
      sweep(face, n) = root * line.flux(edge, n) / line.eigenvalues[n];
    section.surface_densities.row(face) = root / (2 * wide) * line.shapes.row(edge);
  }
  section.families.resize(2);
  for (int n = 0; n < line.cells(); ++n) section.families[line.parity(n)].push_back(n);
  section.sweep = sweep.sparseView();
  // Between sheets without edges, the inductance falls linearly with their distance.
  section.outside =
      per_distance * (Matrix::Constant(2, 2, 6 * half) + 2 * half * Matrix::Identity(2, 2));
  section.equivalent_inductances =
      section.outside - per_distance * ribbon / 3 * Matrix::Identity(2, 2);
  section.to_outer_equivalents = Matrix::Identity(2, 2);
  section.equivalents = {{{0, -half}, {wide, ribbon / 2}}, {{0, half}, {wide, ribbon / 2}}};
  section.outline = {{{-wide, -half}, {wide, -half}}, {{wide, half}, {-wide, half}}};
  return section;
}

}  // namespace stray::peec
