#pragma once

#include "linalg/kernels/matrices.h"
#include "peec/elements/segments/segment_graph.h"

namespace stray::peec {

/// Where a filament lies in a section: across its width, and through its thickness.
struct EquivalentFilament {
  Pair center, half;
};

/// A stretch of a section's outline, anticlockwise.
struct Facet {
  Pair from, to;
};

/// The ways in which current can spread over a section. Each basis function x loses x² in a metre,
/// and no two share any loss. Other bars feel them through a few filaments, the equivalent
/// filaments; what those miss of a basis function's own field is its time constant.
struct Section {
  std::vector<EquivalentFilament> equivalents;
  Vector time_constants;  ///< by basis function
  Sparse currents;        ///< equivalent filaments × basis functions

  std::vector<Facet> outline;
  Sparse surface_densities;  ///< facets × basis functions, in A/m²

  /// H/m between the first equivalent filament and each other one, of those in `time_constants`.
  double face_inductance = 0;

  /// A rectangle's basis functions in the modes of each family; see `Resolution::varied_at`.
  std::vector<Matrix> basis_in_modes;

  /// Whether each basis function is one equivalent filament.
  bool is_plain() const {
    return currents.nonZeros() == currents.rows() && currents.cols() == currents.rows();
  }
};

/// A bar's own grid of filaments, which are its basis functions. A rod has one.
Section given_section(const Bar& bar);

/// How finely a section is resolved.
struct Resolution {
  /// At 0 a bar's neighbours see a uniform current. Each step from 1 doubles the equivalent
  /// filaments.
  int level;
  double top_frequency;
  double accuracy;

  /// Where derivatives may be taken. They need the currents themselves at this frequency, where Z
  /// forgives an error in them, and a rectangle's `basis_in_modes`.
  std::optional<double> varied_at;
};

/// The same with and without `--sensitivity`, so that asking changes no result.
inline std::optional<double> varied_at(const Problem& problem) {
  if (problem.parameters.empty()) return std::nullopt;
  return problem.conductors == Conductors::lossy ? problem.lumped_at : 0;
}

/// Solves the section in two dimensions, and keeps the few basis functions that its skin effect and
/// its neighbours' fields call for.
Section automatic_section(const Bar& bar, const Resolution& resolution);

/// Basis functions × basis functions: the derivative of the time constants by ε, as the section and
/// its currents grow wider by 1 + ε and thinner by as much. Empty for a section that kept no modes.
Matrix aspect_derivatives(const Bar& bar, const Resolution& resolution, const Section& section);

/// The relative error in R that the two-dimensional solution adds.
double section_error(const Resolution& resolution);

/// The frequency up to which `automatic_section` can resolve a bar's skin depth.
double highest_resolved_frequency(const Bar& bar);

/// The sections of a segment graph's bars. Equal ones are solved once.
struct Sections {
  /// Without a resolution, they are the given ones.
  Sections(const SegmentGraph& graph, const std::optional<Resolution>& wanted);

  std::optional<Resolution> resolution;
  std::vector<Section> distinct;
  std::vector<int> of_bar;

  size_t filament_count() const {
    size_t count = 0;
    for (const int section : of_bar) count += distinct[section].equivalents.size();
    return count;
  }

  const Section& operator[](size_t bar) const { return distinct[of_bar[bar]]; }
};

/// An equivalent filament over a bar's whole length.
Filament filament_of(const Bar& bar, const EquivalentFilament& equivalent);

/// The same, cut to the bar's mitres, as its current runs.
Filament current_filament(const Bar& bar, const EquivalentFilament& equivalent);

/// Equivalent filaments × basis functions: the amperes in each, for basis functions that lose their
/// square in the whole bar. Each is divided by the root of its own length, so the inside of a bend
/// has less resistance.
Sparse amperes_in_equivalents(const Bar& bar, const Section& section);

/// The number of equivalent filaments that `automatic_section` gives.
int equivalent_count(const Bar& bar, int level);

}  // namespace stray::peec
