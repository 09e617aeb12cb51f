#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <complex>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "driver/terminal_topology.h"

namespace stray {

struct ImpedanceSamples {
  std::vector<double> frequencies;
  std::vector<Eigen::MatrixXcd> z;  ///< branches × branches; at 0 Hz, without the 1/s term
};

/// Darwin's model before its charge modes are shorted. Its ports are the branches and then the
/// modes, and their impedance is magnetic + elastance / s.
struct CircuitSamples {
  std::vector<double> frequencies;  ///< 0 Hz, and then over the band of the dense samples
  std::vector<Eigen::MatrixXcd> magnetic, elastance;
};

/// Up to so many branches, vector fitting is quick, and closer than that circuit once it is
/// reduced.
inline constexpr size_t few_branches = 6;

struct Resonance {
  double frequency;
  double quality;                        ///< infinite without losses
  std::vector<double> conductor_shares;  ///< of the electric energy; they add up to 1
};

/// Relative; zero for a quantity that the physics does not have.
struct ErrorEstimate {
  double l = 0, r = 0, c = 0;
};

using ComplexVector3 = std::array<std::complex<double>, 3>;

/// The fields of one excitation, as peak phasors at the centre of each tetrahedron.
struct FieldValues {
  std::vector<ComplexVector3> current_density, flux_density, electric_field;
  std::vector<std::complex<double>> potential;  ///< at the vertices
  std::vector<double> surface_current_density;  ///< A/m², magnitude on each of `metal_faces`
  std::vector<double> shape_gradient;           ///< H/m³ of metal that is added on each; or none
};

/// The current in one layer of metal.
struct LayerCurrents {
  std::string name;
  double z;
  std::vector<std::array<Pair, 3>> cells;
  std::vector<std::vector<double>> densities;  ///< A/m² by excitation and cell, over the thickness
  std::vector<std::array<Pair, 2>> outline;    ///< only beside `shape_gradients`
  std::vector<int> outline_bodies;
  std::vector<std::vector<double>>
      shape_gradients;  ///< of L, in H/m², by excitation and piece of it
};

/// What some metal holds of each excitation's impedance: a net or a body on one layer, a group of
/// its vias, or its bars. All shares add up to the magnetoquasistatic R and L.
struct Share {
  std::string part, layer;
  std::vector<Pair> vias;
  std::vector<double> r, l;
};

struct Fields {
  double frequency = 0;
  std::vector<Point> vertices;  ///< in the model's coordinates
  std::vector<std::array<int, 4>> tetrahedra;
  std::vector<int> regions;
  std::vector<std::array<int, 3>> metal_faces;  ///< anticlockwise from outside
  std::vector<int> metal_face_bodies;
  std::vector<FieldValues> excitations;
  std::vector<std::string> body_names;
  std::vector<Point> terminal_places;  ///< empty, where only the model knows them
  std::vector<LayerCurrents> layers;   ///< from the top; only where the metal was solved as layers
  std::vector<Share> shares;
};

struct ViaCurrent {
  Pair at;
  std::string net;
  double amperes;  ///< in its most loaded piece
};

/// Where the currents of a DC study flow. The fields have one excitation.
struct DcFields {
  Fields fields;
  std::vector<ViaCurrent> vias;  ///< the most loaded first
  Eigen::MatrixXd r_dc;          ///< of the conducting branches, on the study's own mesh

  /// The relative errors of the loss: from that mesh, and from the polygons that stand for holes.
  double mesh_error = 0, rim_error = 0;
};

/// |H| on a level plane, in A/m for 1 A.
struct FieldMap {
  std::vector<double> x, y;
  double z = 0;
  Eigen::MatrixXd h;  ///< y × x; not a number where metal is in a probe's way
  double peak = 0;
  Pair peak_at{};
  double dipole_moment = 0;
};

/// The derivatives of the ports' lumped L and R by one parameter, in the unit that it is written
/// in.
struct Sensitivity {
  std::string parameter;
  Eigen::MatrixXd l, r;  ///< ports × ports; not a number where there is none
};

/// For each excitation of a board's fields, x dL/dx in henries.
struct DesignGradients {
  Eigen::MatrixXd of_dielectrics;  ///< dielectrics × excitations: x is the thickness
  Eigen::MatrixXd of_packages;     ///< packages × excitations: x is the height
};

template <typename Number>
using Tally = std::vector<std::pair<std::string, Number>>;

/// What a run took. Each engine names its own counts and costs.
struct RunStatistics {
  long unknowns = 0;
  Tally<long> counts;  ///< of the discretisation: its elements, and the passes that made it
  Tally<double> costs;
  Tally<double> seconds;  ///< by stage

  long count(const std::string& name) const {
    const auto entry = std::ranges::find(counts, name, &Tally<long>::value_type::first);
    return entry == counts.end() ? 0 : entry->second;
  }
};

/// The impedance between the terminals, on the branches between them.
struct Solution : TerminalTopology {
  ImpedanceSamples requested;  ///< at the model's frequencies
  ImpedanceSamples dense;      ///< enough to fit, from where Z is static to the top of the band
  CircuitSamples circuit;      ///< empty, where no such circuit gives those

  /// Conducting branches only. The lumped pair is the magnetoquasistatic value at `lumped_at`.
  Eigen::MatrixXd r_dc, l_dc, l_pec, r_lumped, l_lumped;
  Eigen::MatrixXd elastance;  ///< branches × branches: s Z(s) at s = 0
  Eigen::MatrixXd c_maxwell;  ///< conductors × conductors; empty under mqs
  std::vector<Resonance> resonances;

  ErrorEstimate error_estimate;
  bool bounds_l_from_above = false;   ///< as the currents on the faces of perfect metal do
  Method method = Method::automatic;  ///< the engine that ran
  std::string reason_for_method;
  RunStatistics statistics;
  std::vector<std::string> warnings;
  std::optional<Fields> fields;
  std::optional<DesignGradients> gradients;  ///< beside the fields of a board with loops
  std::optional<std::vector<Sensitivity>> sensitivities;

  // By study, from the engines that can give them.
  std::map<std::string, DcFields> dc_fields;
  std::map<std::string, FieldMap> field_maps;
};

}  // namespace stray
