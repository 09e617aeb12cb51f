#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stray/fitting/network.h"
#include "stray/fitting/part.h"
#include "stray/fitting/rational_model.h"

namespace stray::fitting {

/// The highest order that may be asked for.
inline constexpr int most_order = 1000;

struct ScatteringOptions {
  double tolerance = 1e-5;   ///< the rms error to aim at
  std::optional<int> order;  ///< default: the lowest that meets the tolerance or the data's noise
  bool active = false;       ///< accepts active data, and does not enforce passivity

  // Of a two-terminal part. The data decide what is not set.
  std::optional<Mounting> mounting;
  std::optional<bool> conducts;  ///< at DC, with the resistance that its data suggest
  std::optional<double> r_dc;    ///< ohms; it overrides `conducts`

  std::optional<double> from, to;  ///< Hz; samples outside this band are left out

  bool sets_dc() const { return conducts.has_value() || r_dc.has_value(); }
};

/// A path that conducts at DC.
struct DcPath {
  int port, other;  ///< from 0; the other is −1 for the reference
  double resistance;
};

struct OrderError {
  int order;
  double error;
};

/// Of the samples themselves. A gain is the largest singular value of S; above 1 it is active.
struct DataQuality {
  double gain = 0, gain_frequency = 0;
  int active_samples = 0;
  double asymmetry = 0;  ///< the largest |Sij − Sji|
  double noise = 0;      ///< rms, as the scatter between neighbouring samples shows it
};

/// An rms error is the root of the mean of |S_fit − S|² over all frequencies and entries.
struct ScatteringFit {
  Network data;  ///< as S parameters, which `model` gives for the same references
  DataQuality quality;
  RationalModel model;
  double rms_error = 0, max_error = 0;
  bool passive = false;  ///< from DC to infinity
  bool reciprocal = false;
  struct {
    double rms_error, gain;
  } before_enforcement{};
  std::vector<std::string> warnings;
  std::optional<Part> part;
  std::optional<double>
      winding_resistance;  ///< at DC, where the ports are the ends of coupled coils

  /// Set where the lowest samples show a lumped network, which the model follows down to DC.
  /// Nothing but these paths conducts there.
  std::optional<std::vector<DcPath>> dc_paths;

  /// The errors during the search: the rms of |ΔZ| / |Z| for a part's own impedance, and otherwise
  /// the rms error before passivity is enforced.
  std::vector<OrderError> errors_by_order;
};

/// A stable model of `network`, passive unless `options.active` is set. It keeps a sample at 0 Hz
/// exactly. A two-terminal part is fitted as its impedance, with a relative error. Throws
/// InputError for data that are truly active, or that no model follows.
ScatteringFit fit_scattering(const Network& network, const ScatteringOptions& options = {});

}  // namespace stray::fitting
