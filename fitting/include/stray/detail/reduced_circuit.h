#pragma once

#include <Eigen/Core>
#include <vector>

#include "stray/fitting/rational_model.h"

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// A rational matrix with one state for each pole: residue k is outputs.col(k) × inputs.row(k).
struct ModalModel {
  /// One state for each port and pole.
  explicit ModalModel(const RationalModel& model);

  Eigen::Index ports() const { return constant.rows(); }

  /// Adds sharesᵀ × other × shares.
  void add(const ModalModel& other, const Eigen::MatrixXd& shares);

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

/// Darwin's model as a circuit: magnetic + elastance / s is the impedance between its ports. Those
/// are the branches, first the conducting ones, and then charge modes, which are shorted.
struct DarwinSamples {
  std::vector<double> frequencies;  ///< ascending, from where both are static
  std::vector<Eigen::MatrixXcd> magnetic, elastance;
  Eigen::MatrixXd r_dc, elastance_dc;
  Eigen::Index conducting, branches;
};

/// The largest of `errors`, each over the root of the `sizes` of its row and its column.
double worst_entry(const Eigen::MatrixXd& errors, const Eigen::VectorXd& sizes);

/// The same for the R of the conducting branches, as far as it is a thousandth of |Z|.
double worst_resistance(const Eigen::MatrixXcd& errors, const Eigen::MatrixXcd& z,
                        Eigen::Index conducting);

/// The impedance of the branches, as that of a small circuit of positive R, L and C. It is near the
/// samples' at `probes` hertz and between them, however the branches are terminated.
ModalModel reduced_circuit(const DarwinSamples& samples, const std::vector<double>& probes);

}  // namespace stray::fitting
