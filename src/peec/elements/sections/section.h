#pragma once

#include "linalg/kernels/matrices.h"
#include "peec/elements/segments/segment_graph.h"

namespace stray::peec {

/// Where a filament lies in a section: across its width, and through its thickness.
struct EquivalentFilament {
  Pair center, half;
};

/// A straight piece of a section's outline, anticlockwise.
struct Facet {
  Pair from, to;
};

/// The cross-section basis functions: the ways in which current can spread over a section. A basis
/// function with the amplitude x dissipates x² per metre, and the losses of two simply add. Other
/// bars see them through a few equivalent filaments. What those miss of a basis function's own
/// field is its time constant.
struct Section {
  std::vector<EquivalentFilament> equivalents;
  Vector time_constants;  ///< by basis function
  Sparse currents;        ///< equivalent filaments × basis functions

  std::vector<Facet> outline;
  Sparse surface_densities;  ///< facets × basis functions, in A/m²

  /// The H/m between the first equivalent filament and each other one that `time_constants` holds.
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

  /// The frequency at which derivatives may be taken. They need accurate currents there, whereas
  /// Z's error is of second order in them. They also need a rectangle's `basis_in_modes`.
  std::optional<double> varied_at;
};

/// The same with and without `--sensitivity`, so that the option changes no result.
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
  /// Without a resolution, each bar keeps its given filaments.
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

/// Charge moves in steps from node to node, which shifts a resonance by (2π/30)²/24 = 0.2 %.
inline constexpr double bars_in_wavelength = 30;

/// A bar's whole section; for a rod, the square of the same area.
EquivalentFilament whole_section(const Bar& bar);

/// An equivalent filament over a bar's whole length.
Filament filament_of(const Bar& bar, const EquivalentFilament& equivalent);

/// The same, cut to the bar's mitres, as its current runs.
Filament current_filament(const Bar& bar, const EquivalentFilament& equivalent);

/// Equivalent filaments × basis functions: the amperes in each, for basis functions that dissipate
/// their square in the whole bar. Each is divided by the root of its own length, so the inside of a
/// bend has less resistance.
Sparse amperes_in_equivalents(const Bar& bar, const Section& section);

/// The number of equivalent filaments that `automatic_section` gives.
int equivalent_count(const Bar& bar, int level);

}  // namespace stray::peec
