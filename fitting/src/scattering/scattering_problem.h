#pragma once

#include <optional>

#include "core/residue_fit.h"
#include "parts/below_band.h"
#include "stray/fitting/fit_scattering.h"

namespace stray::fitting {

/// Artificial samples, which keep a model bounded where there are no data.
struct Guide {
  VectorXd omega;
  MatrixXcd values;  ///< samples × entries
  double weight = 0;
};

/// What the samples show before any fit.
struct DataSurvey {
  explicit DataSurvey(const Network& scattering);

  DataQuality quality;
  MatrixXd noise;        ///< samples × all entries
  bool is_active;        ///< by more than a calibration error or noise explains
  double least_error;    ///< the rms distance from passivity
  double rms_asymmetry;  ///< infinite if the sample at DC is not symmetric
};

/// S parameters as they are fitted, with the top of the band at ω = 1.
struct ScatteringProblem {
  ScatteringProblem(const Network& scattering, const ScatteringOptions& options,
                    const BelowBand* below = nullptr);

  /// Samples wherever a model with `poles` could grow unnoticed: outside the band, and on
  /// resonances between the data. They follow `lead`, made passive. Without it they are zero, or
  /// the value at DC near DC. A change of one in all of them costs as much as `error` in the data.
  Guide guide(const Poles& poles, double error, const Expansion* lead = nullptr) const;

  /// The coefficients of least weighted error, with the value at DC pinned.
  ResidueFit fit(const Poles& poles, const Guide& guide) const;

  /// The rms of the weighted errors; it is never below the plain one by more than the asymmetry.
  double error(const Expansion& model) const;

  /// The same without the weights.
  double plain_error(const Expansion& model) const;

  /// The squared weighted error of each sample, summed over the matrix.
  VectorXd squared_errors(const Expansion& model) const;

  /// For pole relocation: a few combinations of the entries that have the poles of all.
  Responses responses(const Guide& guide) const;

  DataQuality quality;
  double aim;          ///< the tolerance, or more where no passive model can meet it
  double least_error;  ///< the rms distance of the data from passivity
  double unit;         ///< rad/s
  Entries entries;
  VectorXd omega;
  MatrixXcd values;  ///< samples × entries
  /// samples × entries, or one column for all. No sample of the data has a weight below 1.
  MatrixXd weights;
  std::optional<RowVectorXd> at_dc;
  double dc_leeway = 5e-10;  ///< how far that may move; more where it had to be made passive

 private:
  /// Puts those samples before the data. `level` is the error that a weight of 1 aims at.
  void prepend(const BelowBand& below, double level);

  MatrixXd combinations_;  ///< entries × responses
  MatrixXcd combined_;     ///< samples × responses
};

}  // namespace stray::fitting
