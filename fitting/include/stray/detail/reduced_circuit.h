#pragma once

#include <Eigen/Core>
#include <functional>
#include <span>
#include <vector>

#include "stray/fitting/rational_model.h"

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// A rational matrix with one state for each pole: residue k is outputs.col(k) × inputs.row(k).
struct ModalModel {
  /// One state for each port and pole.
  explicit ModalModel(const RationalModel& model);
  /// H(s) = 0.
  explicit ModalModel(Eigen::Index ports) : ModalModel(RationalModel(ports)) {}

  Eigen::Index ports() const { return constant.rows(); }

  /// Adds sharesᵀ × other × shares.
  void add(const ModalModel& other, const Eigen::MatrixXd& shares);

  /// sharesᵀ × this × shares: the model for the port currents in the columns of `shares`.
  ModalModel projected(const Eigen::MatrixXd& shares) const;

  /// Counts a real pole once and a pair twice.
  int order() const;

  /// The value at `frequency` hertz; at 0 Hz, without the 1/s term.
  Eigen::MatrixXcd at(double frequency) const;

  /// The same at `s`, in rad/s.
  Eigen::MatrixXcd at_complex(std::complex<double> s) const;

  std::vector<std::complex<double>> poles;  ///< as in RationalModel
  Eigen::MatrixXcd outputs, inputs;
  Eigen::MatrixXd inverse, constant, proportional;
};

/// The Darwin model as a circuit, whose impedance is magnetic + elastance / s. Its ports are the
/// conducting branches, the other branches, and then charge modes, which are shorted.
struct DarwinSamples {
  std::span<const double> frequencies;  ///< 0 Hz, and then ascending from where both are static
  std::span<const Eigen::MatrixXcd> magnetic, elastance;
  Eigen::Index conducting, branches;
};

/// The largest of `errors`, each over the root of the `sizes` of its row and its column.
double worst_entry(const Eigen::MatrixXd& errors, const Eigen::VectorXd& sizes);

/// The same for |z − wanted|, against the diagonal of |wanted|.
double relative_error(const Eigen::MatrixXcd& z, const Eigen::MatrixXcd& wanted);

/// The same for the R of the conducting branches, relative to R or a thousandth of |Z|.
double worst_resistance(const Eigen::MatrixXcd& errors, const Eigen::MatrixXcd& z,
                        Eigen::Index conducting);

/// Foster's form of an R-L network's impedance, or of an R-C network's admittance:
///
///     H(s) = at_dc + s slope + Σ residueₖ s / (s + poleₖ)
///
/// The matrices are symmetric, and an entry that does not matter is exactly zero.
struct FosterMatrix {
  Eigen::MatrixXd at_dc, slope;
  std::vector<double> poles;  ///< in rad/s, ascending
  std::vector<Eigen::MatrixXd> residues;

  Eigen::MatrixXcd at(double omega) const;

  /// Re H(jω) is a weighted mean of the partial sums at_dc + residue₁ + … + residueₖ, by Abel's
  /// summation. So H is passive if they and `slope` are positive semidefinite.
  bool is_passive() const;
};

/// Darwin's circuit with few elements. Its ports are the branches and then some modes, which are
/// shorted. Those after the conducting branches have the admittance in series.
struct ReducedCircuit {
  Eigen::Index conducting = 0, branches = 0;
  double top = 0;  ///< of its band, in rad/s
  FosterMatrix impedance, admittance;

  /// The impedance of the branches, above 0 Hz.
  Eigen::MatrixXcd at(double frequency) const;
  ModalModel modal_form() const;
  bool is_passive() const { return impedance.is_passive() && admittance.is_passive(); }
};

/// Where a reduced circuit must be right.
struct ReductionGoals {
  /// Branches × its own branches, whose first ones conduct. It is smallest if they run between
  /// neighbouring terminals.
  Eigen::MatrixXd tree;
  std::vector<double> probes;  ///< Hz; it follows the samples at these and between them
  double lowest = 0;           ///< Hz; below this, it need not follow a dielectric's dispersion
  /// Optional: the impedance of a wiring that matters most, from that of the branches.
  std::function<Eigen::MatrixXcd(const Eigen::MatrixXcd& z, double frequency)> at_ports;
};

ReducedCircuit reduced_circuit(const DarwinSamples& samples, const ReductionGoals& goals);

}  // namespace stray::fitting
