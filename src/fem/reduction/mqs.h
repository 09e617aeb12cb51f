#pragma once

#include <span>

#include "fem/formulations/eddy_current.h"
#include "fem/formulations/port_fields.h"
#include "fem/formulations/terminal_feed.h"
#include "linalg/reduced/reduced_system.h"

namespace stray {

/// The magnetoquasistatic multiport Z(s) = sμ₀ (fᵀA(s)⁻¹f + gᵀM₀g), with f = M_w G g, by the
/// reduced basis method. Columns are ports.
///
/// The field is x = p + V y, where p is the field of perfect conductors and V is a real basis,
/// vectors × size. The remainder V y has its sources only in the metal and the lossy cores. Once V
/// has converged, a frequency costs one small dense solve.
class MqsMultiport {
 public:
  /// The arguments must outlive this. The first ports are the branches of `leads`.
  MqsMultiport(const MeshedProblem& d, const SourceCurrent& source, const LeadTerms& leads,
               const EddyCurrent& eddy, const PortFields& fields);

  struct Tolerance {
    /// The port currents (ports × cases) to be accurate for, given the impedance at a frequency.
    std::function<ComplexMatrix(double frequency, const ComplexMatrix& impedance)> currents;
    std::function<double(double frequency)> energy;  ///< the allowed error in magnetic energy
  };

  /// Grows a new basis until it meets the tolerance from 0 Hz to the highest of `frequencies`, and
  /// at each of them.
  void converge(const std::vector<double>& frequencies, const Tolerance& tolerance);

  /// The error that `converge` could not remove, in multiples of the tolerance; 0 if it converged.
  double shortfall() const { return shortfall_; }

  ComplexMatrix impedance(double frequency) const;

  /// What an error in `z` is measured against: X or, where a core's loss outweighs that, R.
  Matrix scale_of(const ComplexMatrix& z) const;

  /// [Re x, Im x] for the currents, where A(s) x = f: B = μ₀ curl x and E = −sμ₀ x.
  Block field(double frequency, const ComplexMatrix& currents) const;

  const TerminalFeed& feed() const { return feed_; }
  const Matrix& r_dc() const { return r_dc_; }
  Matrix l_dc() const;
  const Matrix& l_pec() const { return l_pec_; }
  const Matrix& compensation() const { return compensation_; }
  const Matrix& beyond_boundary() const { return beyond_boundary_; }

  /// A frequency so low that R and L are those of DC.
  double static_frequency() const { return static_frequency_; }

 private:
  /// The basis for the frequencies below `end`. One for each stage of the skin effect is far
  /// cheaper than one for all: it is smaller, and has fewer terms.
  struct Stage {
    double end;
    ReducedSystem system;
  };

  void add_core_sources();
  Indices inner_rows(const Indices& kept) const;
  const ReducedSystem& reduced_at(double frequency) const;
  Weights weights_at(double frequency) const;
  void start_stage(const std::vector<double>& frequencies);
  ComplexMatrix coordinates(double frequency, const Weights& weights) const;
  ComplexMatrix impedance_of(double frequency, const Weights& weights,
                             const ComplexMatrix& y) const;
  ReducedSystem::Test test_at(double frequency, const Tolerance& tolerance) const;
  bool improve(std::span<const double> frequencies, const Tolerance& tolerance,
               const Cholesky& factor, int steps);
  void converge_stage(std::vector<double> frequencies, const Tolerance& tolerance);

  const MeshedProblem* d_;
  const EddyCurrent* eddy_;
  const LeadTerms* leads_;
  const PortFields* fields_;
  TerminalFeed feed_;
  Matrix r_dc_, l_pec_, compensation_, beyond_boundary_;
  Matrix pec_lead_energy_;  ///< the leads' share of l_pec_ / μ₀
  double static_frequency_, scale_frequency_;
  std::vector<Block> sources_;
  std::vector<Matrix> core_energies_;  ///< of the field of perfect metal, in each core term
  double shortfall_ = 0;
  std::vector<Stage> stages_;   ///< none where the field does not depend on frequency
  int conduction_vectors_ = 0;  ///< the first of the first basis: gradients, on which K is zero
};

}  // namespace stray
