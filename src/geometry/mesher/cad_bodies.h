#pragma once

#include "geometry/mesher/kernel.h"

namespace stray {

/// The solids that the CAD kernel holds now.
Survey survey_cad(double unit);

/// Leaves in the kernel just the solids of the model's bodies, each whole, and surveys them.
Survey build_bodies(const Model& model, const Workspace& workspace,
                    std::vector<std::string>& warnings);

/// The file's solids, for a model without bodies. A broken one is left out, with a warning.
Survey survey_file(const Model& model, const Workspace& workspace,
                   std::vector<std::string>& warnings);

}  // namespace stray
