#include "peec/elements/sections/section.h"

#include "linalg/kernels/parallel_for.h"
#include "linalg/kernels/triplets.h"
#include "peec/elements/sections/modes.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// The borders of filaments that grow by `ratio` from both surfaces inward.
std::vector<double> borders(double half, int count, double ratio) {
  std::vector<double> places{0};
  for (int k = 0; k < count; ++k)
    places.push_back(places.back() + std::pow(ratio, std::min(k, count - 1 - k)));
  const double whole = places.back();
  for (double& place : places) place = half * (2 * place / whole - 1);
  return places;
}

Section uniform_rod(const Bar& bar) {
  const double radius = bar.shape.half[1], area = pi * radius * radius;
  Section section{{{{0, 0}, {square_in_rod * radius, square_in_rod * radius}}}, Vector::Zero(1)};
  section.currents = Matrix::Constant(1, 1, std::sqrt(bar.conductivity * area)).sparseView();
  section.outline = polygon(radius, 12);
  section.surface_densities =
      Matrix::Constant(12, 1, std::sqrt(bar.conductivity / area)).sparseView();
  return section;
}

/// Rounds to seven digits, so that sizes that differ by rounding share a section.
float rounded(double value) {
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return static_cast<float>(std::ldexp(std::round(fraction * (1 << 22)), exponent - 22));
}

}  // namespace

Section given_section(const Bar& bar) {
  if (bar.profile == Profile::circle) return uniform_rod(bar);
  const int wide = bar.grid.counts[0], high = bar.grid.counts[1];
  const std::vector<double> x = borders(bar.shape.half[1], wide, bar.grid.ratios[0]),
                            y = borders(bar.shape.half[2], high, bar.grid.ratios[1]);
  Section section{{}, Vector::Zero(static_cast<long>(wide) * high)};
  Triplets currents, densities;
  for (int i = 0; i < wide; ++i) {
    for (int j = 0; j < high; ++j) {
      const int number = i * high + j;
      const double area = (x[i + 1] - x[i]) * (y[j + 1] - y[j]);
      section.equivalents.push_back({{(x[i] + x[i + 1]) / 2, (y[j] + y[j + 1]) / 2},
                                     {(x[i + 1] - x[i]) / 2, (y[j + 1] - y[j]) / 2}});
      currents.emplace_back(number, number, std::sqrt(bar.conductivity * area));
      const auto add = [&](const Facet& facet) {
        densities.emplace_back(section.outline.size(), number, std::sqrt(bar.conductivity / area));
        section.outline.push_back(facet);
      };
      const bool has_sides = bar.profile != Profile::slab;
      if (j == 0) add({{x[i], y[0]}, {x[i + 1], y[0]}});
      if (j == high - 1) add({{x[i + 1], y[high]}, {x[i], y[high]}});
      if (i == 0 && has_sides) add({{x[0], y[j + 1]}, {x[0], y[j]}});
      if (i == wide - 1 && has_sides) add({{x[wide], y[j]}, {x[wide], y[j + 1]}});
    }
  }
  const Eigen::Index count = section.time_constants.size();
  section.currents = sparse_of(currents, count, count);
  section.surface_densities = sparse_of(densities, std::ssize(section.outline), count);
  return section;
}

Sections::Sections(const SegmentGraph& graph, const std::optional<Resolution>& wanted)
    : resolution(wanted) {
  using Key = std::tuple<Profile, double, float, float, float, float, FilamentGrid>;
  std::map<Key, int> numbers;
  std::vector<const Bar*> examples;
  for (const Bar& bar : graph.bars) {
    const Key key{bar.profile,
                  bar.conductivity,
                  rounded(bar.shape.half[1]),
                  rounded(bar.shape.half[2]),
                  resolution ? rounded(ribbon_thickness(bar, resolution->level)) : 0,
                  resolution ? rounded(bar.face_density()) : 0,
                  resolution ? FilamentGrid{} : bar.grid};
    const auto [entry, fresh] = numbers.emplace(key, examples.size());
    if (fresh) examples.push_back(&bar);
    of_bar.push_back(entry->second);
  }
  distinct.resize(examples.size());
  parallel_for(std::ssize(examples), 1, [&](size_t k) {
    distinct[k] =
        resolution ? automatic_section(*examples[k], *resolution) : given_section(*examples[k]);
  });
}

EquivalentFilament whole_section(const Bar& bar) {
  const double scale = bar.profile == Profile::circle ? std::sqrt(pi) / 2 : 1;
  return {{0, 0}, {scale * bar.shape.half[1], scale * bar.shape.half[2]}};
}

Filament filament_of(const Bar& bar, const EquivalentFilament& equivalent) {
  const Filament& f = bar.shape;
  return {f.center + equivalent.center[0] * f.across + equivalent.center[1] * f.up(),
          f.along,
          f.across,
          {f.half[0], equivalent.half[0], equivalent.half[1]}};
}

Filament current_filament(const Bar& bar, const EquivalentFilament& equivalent) {
  return mitred(filament_of(bar, equivalent), bar.shape.center, bar.mitres);
}

Sparse amperes_in_equivalents(const Bar& bar, const Section& section) {
  Vector scales(section.equivalents.size());
  for (int k = 0; const EquivalentFilament& equivalent : section.equivalents)
    scales[k++] = 1 / std::sqrt(2 * current_filament(bar, equivalent).half[0]);
  return scales.asDiagonal() * section.currents;
}

}  // namespace stray::peec
