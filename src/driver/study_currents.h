#pragma once

#include "driver/port_currents.h"
#include "driver/sampling.h"

// The currents of the studies that look at fields. A wrong name throws InputError without a place.
namespace stray {

/// `noun` is what the user should have named.
int port_named(const Wiring& wiring, const std::string& name, const std::string& noun = "port");

/// The port of the model's loop with this name, or else of its first loop.
int loop_named(const Wiring& wiring, const std::string& name);

/// The study's current in each port. Refuses a port that passes no direct current.
Eigen::VectorXd port_currents_of(const DcStudy& study, const Wiring& wiring);

/// The port that a probe looks at: a loop, or a port if the name is one.
int probed_port(const NearFieldStudy& study, const Wiring& wiring);

struct StudyCurrents {
  const Study* study;
  Eigen::VectorXcd in_branches;  ///< the conducting ones
};

// For each such study that can run. The matrices are those of the conducting branches.
std::vector<StudyCurrents> dc_study_currents(const Problem& problem, const Wiring& wiring,
                                             const Eigen::MatrixXd& r_dc);
std::vector<StudyCurrents> probed_currents(const Problem& problem, const Wiring& wiring,
                                           const ImpedanceFunction& impedance);

}  // namespace stray
