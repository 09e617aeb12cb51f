#pragma once

#include <stdexcept>

#include "circuit/extraction.h"

namespace stray {

/// Runs each of the model's studies, and adds its result or its error, its assumptions and its
/// time.
void add_studies(Extraction& extraction);

/// A study could not run, though its input is in order.
struct StudyFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Each fills in the result, or throws InputError or StudyFailure with a message that has no place.
// `name` is the study's.
struct StudyRun {
  const Extraction& extraction;
  const std::string& name;
  StudyResult& result;

  void operator()(const DcStudy& study) const;
  void operator()(const ImpedanceStudy& study) const;
  void operator()(const InsertionLossStudy& study) const;
  void operator()(const SwitchingStudy& study) const;
  void operator()(const CouplingStudy& study) const;
  void operator()(const NearFieldStudy& study) const;
  void operator()(const EmissionStudy& study) const;

  /// Refuses a frequency above the model's band. `what` follows it in the message.
  void require_band(double frequency, const std::string& what) const;
  /// Notes a figure that the model did not give, and the study's key that sets it.
  void assume(const std::string& figure, const std::string& key) const;
};

}  // namespace stray
