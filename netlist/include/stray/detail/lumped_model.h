#pragma once

#include <optional>

#include "stray/detail/reduced_circuit.h"
#include "stray/netlist/synthesis.h"

// For stray's own use: this may change with any release.
namespace stray::netlist {

struct LumpedValues {
  Eigen::MatrixXd resistance, inductance;  ///< conducting branches × conducting branches
  /// Maxwell's matrix, conductors × conductors, or empty. Conductors without a terminal float.
  Eigen::MatrixXd capacitance;
  /// Hz, where `resistance` and `inductance` hold. At 0, they hold at all frequencies.
  double frequency = 0;
  Eigen::MatrixXd resistance_at_dc, inductance_at_dc;  ///< needed only with a `frequency`
  Eigen::MatrixXcd loops;  ///< conducting branches × any number: the currents that matter most
  std::vector<std::string> conductors;  ///< their names, or none
};

/// In each branch, a resistor across an inductor. The inductors are coupled.
struct LadderSection {
  Eigen::VectorXd resistance;
  Eigen::MatrixXd inductance;

  Eigen::MatrixXcd at(double omega) const;
};

/// A circuit of positive R, L and C that has a model's values at DC and at their frequency.
///
/// Each conductor is a star. Its centre is one of its pins, and each other pin has an inductor and
/// the ladder in series. A mesh of resistors joins the inner ends to each other and to the centre.
struct LumpedModel {
  enum class Form {
    smallest,  ///< without the sections and couplings that hardly matter
    complete   ///< the same elements for any values, and each a continuous function of them
  };
  LumpedModel(Topology given, const LumpedValues& values, Form its_form = Form::smallest);

  /// The impedance of the given conducting branches without the capacitors.
  Eigen::MatrixXcd series_at(double frequency) const;
  /// The resistor in series with a capacitor, or 0.
  double damping_of(double farads) const;
  /// The impedance of all the given branches, above 0 Hz.
  Eigen::MatrixXcd at(double frequency) const;

  /// Sets `mesh`, and with it `resistance`.
  void set_mesh(Eigen::MatrixXd conductances);

  Topology topology;
  Form form;
  std::vector<std::string> conductors;
  std::vector<Branch> arms;                ///< from the centres; all matrices below are of these
  Eigen::MatrixXd to_arms;                 ///< the arms' currents for 1 A in each given branch
  Eigen::MatrixXd mesh;                    ///< terminals × terminals: the resistors' conductances
  Eigen::MatrixXd resistance, inductance;  ///< the first is that of the mesh
  std::vector<LadderSection> ladder;
  Eigen::MatrixXd capacitors;  ///< terminals × terminals; the diagonal is to `ref`
  double least_arm = 0;        ///< its inductance; 0 for perfect metal
  /// In place of the stars where no ladder has the values, as for windings on a lossy core.
  std::optional<fitting::ModalModel> two_point;
};

Circuit lumped_circuit(const std::string& name, const LumpedModel& model);

/// Maxwell's matrix as the terminals see it, when the conductors that have none keep no charge.
/// The rows and columns of those are zero.
Eigen::MatrixXd without_floating(Eigen::MatrixXd maxwell,
                                 const std::vector<int>& terminal_conductors);

}  // namespace stray::netlist
