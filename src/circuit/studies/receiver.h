#pragma once

#include <Eigen/Core>

#include "problem/study.h"

// The measuring equipment of a conducted-emission test.
namespace stray {

struct LisnAtFrequency {
  std::complex<double> impedance;  ///< from its terminal to `ref`
  std::complex<double> transfer;   ///< the receiver's voltage for 1 A into that terminal
};

/// The supply behind a LISN is taken as a short.
LisnAtFrequency lisn_at(EmissionStudy::Lisn lisn, double frequency);

/// In dBµV. It is infinite outside the segment's band.
double limit_at(const LimitSegment& segment, double frequency);

/// How many harmonics on each side of one at `frequency` pass the receiver's filter.
int harmonics_in_filter(double frequency, double spacing);

/// In dBµV, calibrated in rms.
struct ReceiverReading {
  double peak, average;
};

/// What a receiver shows when it is tuned to the harmonic `number`. `amplitudes` are the peak
/// phasors of the harmonics from the first on.
ReceiverReading receiver_reading(const Eigen::VectorXcd& amplitudes, int number, double spacing);

}  // namespace stray
