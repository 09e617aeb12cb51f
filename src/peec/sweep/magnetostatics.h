#pragma once

#include "linalg/kernels/matrices.h"

namespace stray::peec {

/// What charges need of the currents that bring them. Rows are the sites that can hold charge or
/// take a current.
class Magnetostatics {
 public:
  virtual ~Magnetostatics() = default;

  /// Each column of `injected` is a port: the currents that enter the sites.
  virtual void add_ports(const Block& injected) = 0;
  virtual int port_count() const = 0;

  /// The sites' potentials for 1 A in each port: at DC, and per rad/s in perfect metal.
  virtual Block dc_potentials() const = 0;
  virtual Block pec_potentials() const = 0;

  /// The same per rad/s for any injected currents, if they spread as at DC.
  virtual Block uniform_potentials(const Block& injected) const = 0;
};

}  // namespace stray::peec
