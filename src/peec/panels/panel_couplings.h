#pragma once

#include <functional>
#include <optional>

#include "linalg/kernels/matrices.h"
#include "peec/panels/fft_far_field.h"
#include "peec/panels/near_field.h"

namespace stray::peec {

/// The mean of 1/r between each two panels, in a medium. A product takes n log n steps.
class PanelCouplings {
 public:
  /// The last of the panels stand for `filaments`. The cutoff changes the time, and hardly the
  /// result. `probes` hold no charge, and only measure the potential.
  PanelCouplings(const std::vector<Panel>& panels, const std::vector<Filament>& filaments,
                 const Medium& medium, double cutoff, const std::vector<Panel>& probes = {});

  /// The one that makes products quickest. A section of `filaments` lies well within it.
  static double best_cutoff(const std::vector<Panel>& panels, const Medium& medium,
                            const std::vector<Filament>& filaments = {});

  /// Adds to the couplings between the last panels, where they are near each other. It must come
  /// before the first solve.
  void add_to_last(const Sparse& more);

  /// `in` and `out` are panels × columns, row after row.
  void times(const double* in, Eigen::Index columns, double* out) const;
  Block times(const Block& x) const;

  /// Probes × columns: the potentials that x makes there.
  Block at_probes(const Block& x) const;

  /// The x for which `times(x)` is near `wanted`, which becomes what that is. The tolerance is
  /// on each column's energy.
  Block solve(Block& wanted, double energy_tolerance) const;

  /// The preconditioner alone.
  Block solve_roughly(const Block& wanted) const;

  double bytes() const {
    return static_cast<double>(sizeof(RhsMatrix::Entry) * near_.entries.size()) + smooth_->bytes();
  }

 private:
  using Values = std::vector<CaseValues>;

  /// Runs `work` on each sixteen columns in the panels' own order, and writes what it leaves on the
  /// panels, or else on the probes.
  void by_cases(const double* in, Eigen::Index columns, double* out,
                const std::function<void(Values&)>& work, bool to_probes = false) const;
  void apply(const Values& in, Values& out) const;
  void precondition(const Values& in, Values& between, Values& out) const;

  int panel_count_;  ///< the probes are numbered after the panels
  Indices order_;    ///< neighbours in space are neighbours in it
  RhsMatrix near_;
  mutable RhsMatrix factor_, factor_transposed_;  ///< made when first needed
  std::optional<FftFarField> smooth_;
};

}  // namespace stray::peec
