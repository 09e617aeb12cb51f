#pragma once

#include "core/expansion.h"
#include "stray/fitting/fit_impedance.h"

namespace stray::fitting {

enum class Structure {
  resistive_inductive,  ///< R + sL + Σ Rₖ s / (s + pₖ)
  lossless,             ///< sL + Σ Kₖ s / (s² + ωₖ²), beside the 1/s term
  general,
};

/// The sizes against which errors of R and of X count: samples × responses.
struct ErrorScales {
  MatrixXd resistance, reactance;
};

/// The data as they are fitted: without the 1/s term, with the top of the band at ω = 1, and for
/// modal currents that hardly couple. A small loop impedance is then an entry of its own, and not a
/// difference of large ones. The first `conducting` modes conduct at DC.
struct ImpedanceProblem {
  /// `general` forbids the R-L structure.
  ImpedanceProblem(const ImpedanceData& data, double least_share, bool general);

  /// For the branches, in SI units and with the 1/s term.
  RationalModel model(const Expansion& expansion) const;

  /// Perfect conductors, perhaps with losses elsewhere.
  bool lossless_at_dc() const { return conducting > 0 && r_dc.isZero(0); }

  Structure structure;
  double resolution;  ///< an R or an X below this share of |Z| is lost in the data's own error
  double unit;        ///< rad/s
  Index conducting;
  Entries entries;
  VectorXd omega;
  MatrixXcd values;    ///< samples × entries
  MatrixXd r_dc;       ///< conducting × conducting
  ErrorScales scales;  ///< of the diagonal entries

  MatrixXd to_branches;                   ///< Z of the branches = thisᵀ × Z of the modes × this
  MatrixXd branch_elastance;              ///< in SI units
  std::vector<MatrixXcd> branch_samples;  ///< with the 1/s term
  std::vector<double> weights;            ///< of the samples, or none
};

/// The largest errors of a model over the samples and the loops.
struct ImpedanceErrors {
  double resistance = 0, reactance = 0;  ///< against their ErrorScales
  double magnitude = 0;                  ///< against |Z|
};

/// Judges models on each branch and mode, and on the sum and the difference of two branches.
class ImpedanceJudge {
 public:
  explicit ImpedanceJudge(const ImpedanceProblem& problem);
  ImpedanceErrors operator()(const Expansion& model) const;

 private:
  const ImpedanceProblem& problem_;
  ErrorScales loop_scales_;
  MatrixXd loop_magnitudes_;
};

}  // namespace stray::fitting
