#pragma once

#include <algorithm>
#include <vector>

#include "core/algebra.h"

namespace stray::fitting {

/// The lowest samples of a reciprocal network, as S parameters for one reference. Impedances are in
/// units of that reference, and ω is 1 at the first sample.
struct LowBand {
  struct Sample {
    double omega;
    MatrixXcd s;
    double uncertainty;  ///< rms, of one entry
  };
  std::vector<Sample> samples;

  Index ports() const { return samples[0].s.rows(); }

  /// The highest power of s that so many samples can determine.
  int highest_degree() const { return std::clamp(static_cast<int>(samples.size()) - 2, 1, 3); }
};

/// A model fits the samples if its rms error is within this many uncertainties. Chosen, since the
/// estimate of the noise is itself uncertain by about a tenth.
inline constexpr double most_misfit = 1.25;

/// For each port, the first port that it is joined to at DC, which may be itself, or
/// `to_reference`.
using DcGroups = std::vector<int>;
inline constexpr int to_reference = -1;

/// The smallest sets of ports that float, which means that the current into each set as a whole
/// only charges capacitors. The other ports conduct to the reference.
DcGroups dc_groups(const LowBand& band);

}  // namespace stray::fitting
