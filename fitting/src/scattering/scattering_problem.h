#pragma once

#include <optional>

#include "core/residue_fit.h"
#include "parts/below_band.h"
#include "stray/fitting/fit_scattering.h"

namespace stray::fitting {

/// Made-up samples, which keep a model tame where no data do.
struct Guide {
  Eigen::VectorXd omega;
  Eigen::MatrixXcd values;  ///< samples × entries
  double weight = 0;
};

/// S parameters as they are fitted, with the top of the band at ω = 1.
struct ScatteringProblem {
  ScatteringProblem(const Network& scattering, const ScatteringOptions& options,
                    const BelowBand* below = nullptr);

  /// Samples wherever a model with `poles` can swell unseen: outside the band, and on resonances
  /// between the data. They follow `lead`, made passive, or else are zero, or the value at DC next
  /// to that. A change of one in all of them costs as much as `error` in the data.
  Guide guide(const Poles& poles, double error, const Expansion* lead = nullptr) const;

  /// The coefficients of least weighted error, with the value at DC pinned.
  ResidueFit fit(const Poles& poles, const Guide& guide) const;

  /// The rms of the weighted errors; it is never below the plain one by more than the asymmetry.
  double error(const Expansion& model) const;

  /// The same without the weights.
  double plain_error(const Expansion& model) const;

  /// The squared weighted error of each sample, summed over the matrix.
  Eigen::VectorXd squared_errors(const Expansion& model) const;

  /// For pole relocation: a few combinations of the entries that have the poles of all.
  Responses responses(const Guide& guide) const;

  DataQuality quality;
  bool truly_active = false;
  double aim;          ///< the tolerance, or more where no passive model can meet it
  double least_error;  ///< the rms distance of the data from passivity
  double unit;         ///< rad/s
  Entries entries;
  Eigen::VectorXd omega;
  Eigen::MatrixXcd values;  ///< samples × entries
  Eigen::MatrixXd
      weights;  ///< samples × entries, or one column for all; no sample of the data has less than 1
  std::optional<Eigen::RowVectorXd> at_dc;
  double dc_leeway = 5e-10;  ///< how far that may move; more where it had to be made passive

 private:
  /// Puts those samples before the data. `level` is the error that a weight of 1 aims at.
  void prepend(const BelowBand& below, double level);

  Eigen::MatrixXd combinations_;  ///< entries × responses
  Eigen::MatrixXcd combined_;     ///< samples × responses
};

}  // namespace stray::fitting
