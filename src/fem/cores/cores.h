#pragma once

#include "fem/cores/closing_leads.h"

namespace stray {

/// What the leads' field T adds to the magnetic problem. In a core H = ν curl x − (1 − ν) T, so
///
///     f gains (1 − ν) ∫ curl v · T,     and Z / sμ₀ gains (1 − ν) ∫ T · T.
class Cores {
 public:
  Cores(const MeshedProblem& d, const TerminalTopology& terminals);

  /// The two integrals over one material.
  struct Part {
    Material material;
    Block source;   ///< vectors × branches
    Matrix energy;  ///< branches × branches
  };

  const Part& part(const Material& material) const;

  /// The same over those of its regions for which `holds` is true.
  Part integrate(const Material& material, const std::function<bool(int region)>& holds) const;

  /// The two gains, at any s.
  ComplexMatrix source(Complex s) const;
  ComplexMatrix energy(Complex s) const;

  ClosingLeads leads;
  Matrix incidence;  ///< terminals × branches: the current that enters each

 private:
  const MeshedProblem* d_;
  std::vector<Part> parts_;
};

}  // namespace stray
