#pragma once

#include "stray/detail/reduced_circuit.h"

// For stray's own use: this may change with any release.
namespace stray::fitting {

/// The resistance and inductance matrices of a multiport at one frequency.
struct SeriesValues {
  Eigen::MatrixXd r, l;
};

/// A passive impedance that has the resistance `at_dc.r` at DC, and the values `at_frequency` at
/// `frequency` hertz. It has one section for each port at most. Where resistors and inductors alone
/// could give both sets of values, it has the inductance `at_dc.l` too.
ModalModel two_point_model(const SeriesValues& at_dc, const SeriesValues& at_frequency,
                           double frequency);

}  // namespace stray::fitting
