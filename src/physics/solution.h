#pragma once

#include <Eigen/Core>
#include <array>
#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "linalg/factor_tally.h"
#include "model/layout.h"

namespace stray {

struct ImpedanceSamples {
  std::vector<double> frequencies;
  std::vector<Eigen::MatrixXcd> z;  ///< branches × branches; at 0 Hz, without the 1/s term
};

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
};

struct Fields {
  double frequency = 0;
  std::vector<Point> vertices;  ///< in the model's coordinates
  std::vector<std::array<int, 4>> tetrahedra;
  std::vector<int> regions;
  std::vector<std::array<int, 3>> metal_faces;  ///< anticlockwise from outside
  std::vector<int> metal_face_bodies;
  std::vector<FieldValues> excitations;
};

/// The impedance between the terminals, on the branches of their layout.
struct Solution : Layout {
  ImpedanceSamples requested;  ///< at the model's frequencies
  ImpedanceSamples dense;      ///< enough to fit, from where Z is static to the top of the band

  /// Conducting branches only. The lumped pair is the magnetoquasistatic value at `lumped_at`.
  Eigen::MatrixXd r_dc, l_dc, l_pec, r_lumped, l_lumped;
  Eigen::MatrixXd elastance;  ///< branches × branches: s Z(s) at s = 0
  Eigen::MatrixXd c_maxwell;  ///< conductors × conductors; empty under mqs
  std::vector<Resonance> resonances;

  ErrorEstimate error_estimate;
  long tetrahedra = 0, unknowns = 0;
  int passes = 0;
  std::vector<std::pair<std::string, double>> seconds;  ///< by stage
  FactorTally factors;
  std::vector<std::string> warnings;
  std::optional<Fields> fields;
};

}  // namespace stray
