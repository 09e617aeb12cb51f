#pragma once

#include "linalg/kernels/matrices.h"
#include "solvers/integral/segments/frame.h"

namespace stray::integral {

/// Where a filament lies in a section: across its width, and through its thickness.
struct Carrier {
  Pair center, half;
};

/// A stretch of a section's outline, anticlockwise.
struct Facet {
  Pair from, to;
};

/// The ways in which current can spread over a section. Each pattern x loses x² in a metre, and no
/// two share any loss. Other bars feel them through a few filaments, the carriers; what those miss
/// of a pattern's own field is its time constant.
struct Section {
  std::vector<Carrier> carriers;
  Vector time_constants;  ///< by pattern
  Sparse currents;        ///< carriers × patterns

  std::vector<Facet> outline;
  Sparse surface_densities;  ///< facets × patterns, in A/m²

  /// H/m between the first carrier and each other one, of those in `time_constants`.
  double face_inductance = 0;

  /// A rectangle's patterns in the modes of each family; see `Resolution::varied_at`.
  std::vector<Matrix> patterns_in_modes;

  /// Whether each pattern is one carrier.
  bool is_plain() const {
    return currents.nonZeros() == currents.rows() && currents.cols() == currents.rows();
  }
};

/// A bar's own grid of filaments, which are its patterns. A rod has one.
Section given_section(const Bar& bar);

/// How finely a section is resolved.
struct Resolution {
  /// At 0 a bar's neighbours see a uniform current. Each step from 1 doubles the carriers.
  int level;
  double top_frequency;
  double accuracy;

  /// Where derivatives may be taken. They need the currents themselves at this frequency, where Z
  /// forgives an error in them, and a rectangle's `patterns_in_modes`.
  std::optional<double> varied_at;
};

/// The same with and without `--sensitivity`, so that asking changes no result.
inline std::optional<double> varied_at(const Model& model) {
  if (model.parameters.empty()) return std::nullopt;
  return model.conductors == Conductors::lossy ? model.lumped_at : 0;
}

/// Solves the section in two dimensions, and keeps the few patterns that its skin effect and its
/// neighbours' fields call for.
Section automatic_section(const Bar& bar, const Resolution& resolution);

/// Patterns × patterns: the derivative of the time constants by ε, as the section and its currents
/// grow wider by 1 + ε and thinner by as much. Empty for a section that kept no modes.
Matrix aspect_slopes(const Bar& bar, const Resolution& resolution, const Section& section);

/// The relative error in R that the two-dimensional solution adds.
double section_error(const Resolution& resolution);

/// The frequency up to which `automatic_section` can resolve a bar's skin depth.
double highest_resolved_frequency(const Bar& bar);

/// The sections of a frame's bars. Equal ones are solved once.
struct Sections {
  /// Without a resolution, they are the given ones.
  Sections(const Frame& frame, const std::optional<Resolution>& wanted);

  std::optional<Resolution> resolution;
  std::vector<Section> distinct;
  std::vector<int> of_bar;

  size_t filament_count() const {
    size_t count = 0;
    for (const int section : of_bar) count += distinct[section].carriers.size();
    return count;
  }

  const Section& operator[](size_t bar) const { return distinct[of_bar[bar]]; }
};

/// A carrier over a bar's whole length.
Filament filament_of(const Bar& bar, const Carrier& carrier);

/// The same, cut to the bar's mitres, as its current runs.
Filament current_filament(const Bar& bar, const Carrier& carrier);

/// Carriers × patterns: the amperes in each, for patterns that lose their square in the whole bar.
/// Each is divided by the root of its own length, so the inside of a bend has less resistance.
Sparse amperes_in_carriers(const Bar& bar, const Section& section);

/// The number of carriers that `automatic_section` gives.
int carrier_count(const Bar& bar, int level);

}  // namespace stray::integral
