#pragma once

#include <functional>
#include <string>

#include "model/model.h"
#include "physics/solution.h"

namespace stray {

struct SolveOptions {
  /// Told of each stage as it starts.
  std::function<void(const std::string& stage)> progress;

  /// Called after meshing and before any solve. It may throw, to refuse ports that cannot work.
  std::function<void(const Layout& layout)> check_layout;

  /// Where set, `Solution::fields` holds the fields at `lumped_at` for the branch currents
  /// (branches × excitations, in amperes) that this returns for the branch impedance there.
  std::function<Eigen::MatrixXcd(const Eigen::MatrixXcd& impedance)> field_currents;

  /// Without this, the fields are only those on the metal's surface.
  bool volume_fields = false;
};

/// Meshes the model, refines the mesh until it is accurate, and sweeps it.
Solution solve(const Model& model, const SolveOptions& options = {});

}  // namespace stray
