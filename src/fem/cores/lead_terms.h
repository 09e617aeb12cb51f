#pragma once

#include "fem/cores/closing_leads.h"

namespace stray {

/// What the field T of the closing leads adds to the magnetic problem, in cores and in magnetic
/// metal such as a steel ring around a wire. There H = ν curl x − (1 − ν) T, so
///
///     f gains (1 − ν) ∫ curl v · T,     and Z / sμ₀ gains (1 − ν) ∫ T · T.
///
/// Under a surface impedance, the source becomes the surface current (1 − ν) T × n.
class LeadTerms {
 public:
  LeadTerms(const MeshedProblem& d, const TerminalTopology& terminals);

  /// The two integrals for one material, without the factor 1 − ν.
  struct Integrals {
    Material material;
    int group;      ///< the skin group whose volume share weights them, or −1
    Block source;   ///< vectors × branches
    Matrix energy;  ///< branches × branches
  };

  /// The two gains at s, given the groups' volume shares.
  ComplexMatrix source(Complex s, const std::vector<double>& shares) const;
  ComplexMatrix energy(Complex s, const std::vector<double>& shares) const;

  ClosingLeads paths;
  Matrix incidence;  ///< terminals × branches: the current that enters each
  std::vector<Integrals> integrals;

 private:
  Integrals& integrals_for(int region, int group);
  void integrate_volume(int tet, const Quadrature& rule, const Sampler& curl);
  void integrate_surface(const SkinFace& face, const FaceSampler& value);

  const MeshedProblem* d_;
};

}  // namespace stray
