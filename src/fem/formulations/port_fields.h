#pragma once

#include <optional>

#include "fem/cores/lead_terms.h"
#include "fem/formulations/source_current.h"

namespace stray {

/// The fields of a set of ports that do not depend on frequency. Columns are ports.
struct PortFields {
  Block ports;       ///< b
  Block source;      ///< g
  Block conduction;  ///< u with S_σ u = b; zero in perfect conductors
  Block pec;         ///< the vector potential over μ₀ when the metal is perfect

  int count() const { return static_cast<int>(ports.cols()); }
  void append(const PortFields& more);
};

/// Holds the factors that give a port's static fields.
class StaticSolver {
 public:
  /// `insulators` is the curl-curl matrix outside the metal. All arguments must outlive this.
  StaticSolver(const MeshedProblem& d, const SourceCurrent& source, const LeadTerms& leads,
               const Sparse& insulators);

  /// Only the branches' currents arrive through closing leads.
  enum class Ports { branches, charges };
  PortFields solve(Block ports, Ports kind) const;

  /// ℒ b: the potential on perfect conductors divided by s, for the currents `ports`.
  Block inductive_potential(const Block& ports) const;
  Block inductive_potential(const PortFields& fields) const;

  /// What the surface impedance at this frequency adds to that potential, to first order and up to
  /// a common factor. It has no columns if there is no surface impedance.
  Block skin_potential(const Block& ports, double frequency) const;

 private:
  PortFields solve_pec(Block ports, Ports kind) const;

  const MeshedProblem* d_;
  const SourceCurrent* source_;
  const LeadTerms* leads_;
  const Sparse* insulators_;
  Block dipoles_;
  Cholesky pec_;
  std::optional<Cholesky> conduction_;
};

}  // namespace stray
